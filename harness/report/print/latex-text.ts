/** What LaTeX would take for markup, or print as another character in its default encoding. */
const ESCAPES: Readonly<Record<string, string>> = {
  ...Object.fromEntries([..."&%$#_{}"].map((character) => [character, `\\${character}`])),
  ...{ "\\": "\\textbackslash{}", "~": "\\textasciitilde{}", "^": "\\textasciicircum{}", "`": "\\textasciigrave{}" },
  ...{ "<": "\\textless{}", ">": "\\textgreater{}", "|": "\\textbar{}", '"': "\\texttt{\\char34}" },
  ...{ "\u00a0": "~", "–": "\\textendash{}", "—": "\\textemdash{}", "…": "\\ldots{}" },
};

const GREEK: Readonly<Record<string, string>> = {
  ...{ α: "alpha", β: "beta", γ: "gamma", δ: "delta", ε: "varepsilon", ζ: "zeta", η: "eta", θ: "theta", κ: "kappa" },
  ...{ λ: "lambda", μ: "mu", ν: "nu", ξ: "xi", π: "pi", ρ: "rho", σ: "sigma", τ: "tau", φ: "varphi", χ: "chi" },
  ...{ ψ: "psi", ω: "omega", Γ: "Gamma", Δ: "Delta", Θ: "Theta", Λ: "Lambda", Ξ: "Xi", Π: "Pi", Σ: "Sigma" },
  ...{ Φ: "Phi", Ψ: "Psi", Ω: "Omega" },
};

const SIGNS: Readonly<Record<string, string>> = {
  ...{ "−": "{-}", "±": "{\\pm}", "×": "{\\times}", "≤": "{\\le}", "≥": "{\\ge}", "≈": "{\\approx}", "∞": "\\infty" },
  ...{ "→": "{\\to}", "√": "\\surd", "†": "^\\dagger", "‡": "^\\ddagger", "∗": "^*", "‖": "^\\|" },
};

const [RAISED, LOWERED, PLAIN]: string[] = ["⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "₀₁₂₃₄₅₆₇₈₉₋₊", "0123456789-+"];

/** LaTeX's default encoding lacks these. A document need not load another for them. */
const inT1 = (command: string): string => `{\\fontencoding{T1}\\selectfont${command}}`;
const struck = (letter: string, height: number): string =>
  `{\\makebox[0pt][l]{\\rule[${height}ex]{.4em}{.04em}}${letter}}`;

/** Latin letters and punctuation that are no plain letter with accents, and that pdfLaTeX does not set by itself. */
const LATIN: Readonly<Record<string, string>> = {
  ...Object.fromEntries(
    Object.entries({
      ...{ "«": "guillemotleft", "»": "guillemotright", "‹": "guilsinglleft", "›": "guilsinglright" },
      ...{ "„": "quotedblbase", "‚": "quotesinglbase", Ð: "DH", ð: "dh", Þ: "TH", þ: "th", Đ: "DJ", đ: "dj" },
      ...{ Ŋ: "NG", ŋ: "ng" },
    }).map(([character, command]) => [character, inT1(`\\${command}`)]),
  ),
  ...{
    ħ: struck("h", 1.25),
    Ħ: `{\\makebox[0pt][l]{\\rule[1.2ex]{.75em}{.04em}}H}`,
    ŧ: struck("t", 0.5),
    Ŧ: struck("T", 0.75),
  },
  ...{ ŀ: "l·", Ŀ: "L·", ŉ: "’n", ſ: "s", ĸ: "\\textsc{k}", ẞ: "SS", "\u202f": "\\,", "\u2009": "\\," },
};

/** For each combining mark, its command in text and, if it stands above, in mathematics, where accents can be stacked. */
const ACCENTS: Readonly<Record<string, readonly [text: string, mathematics?: string]>> = {
  ...{ "\u0300": ["`", "grave"], "\u0301": ["'", "acute"], "\u0302": ["^", "hat"], "\u0303": ["~", "tilde"] },
  ...{ "\u0304": ["=", "bar"], "\u0306": ["u", "breve"], "\u0307": [".", "dot"], "\u0308": ['"', "ddot"] },
  ...{ "\u030a": ["r", "mathring"], "\u030b": ["H"], "\u030c": ["v", "check"], "\u0323": ["d"] },
  ...{ "\u0326": ["textcommabelow"], "\u0327": ["c"], "\u0331": ["b"] },
};

/** A run of superscripts, one of subscripts, a Greek word, or any one character with its marks. */
const PIECE: RegExp = new RegExp(`[${RAISED}]+|[${LOWERED}]+|\\p{Script=Greek}{2,}|\\p{L}\\p{Mn}+|[^]`, "gu");

/** LaTeX that prints the text as it is. Symbols are set as mathematics, and other scripts are left in UTF-8. */
export function latexText(text: string): string {
  return (
    text
      .normalize()
      .replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ")
      .replace(PIECE, (piece) => ESCAPES[piece] ?? mathematicsOf(piece) ?? LATIN[piece] ?? accented(piece) ?? piece)
      // A table's marks of notes end in a space that does not break, and are raised as the daggers are.
      .replace(/[§¶](?=(\$\^[^$]*\$|[§¶])*~)/g, "\\textsuperscript{$&}")
      // Ligatures; and at the start of a row, options of the \\ before it.
      .replace(/([-',])(?=\1)/g, "$1{}")
      .replace(/^[[*]/, "{$&}")
  );
}

/** A Latin letter with an ogonek, or with accents that pdfLaTeX knows on other letters only, as in Vietnamese. */
function accented(piece: string): string | undefined {
  const [letter, ...marks] = piece.normalize("NFD");
  if (marks.length === 0 || !/[A-Za-zÆæØø]/.test(letter)) return undefined;
  if (piece.length === 1 && piece <= "\u017f" && marks[0] !== "\u0328") return undefined;
  let latex = /[ij]/.test(letter) && marks.some((mark) => mark <= "\u030c") ? `\\${letter}` : letter;
  let plain = true;
  for (const mark of marks) {
    const [text, mathematics] = ACCENTS[mark] ?? [];
    if (mark === "\u0328") latex = inT1(`\\k{${latex}}`);
    // The horn and the hook above, which no standard font has.
    else if (mark === "\u031b") latex = `{${latex}\\makebox[0pt]{\\raisebox{-.3ex}{'}}}`;
    else if (mark === "\u0309") latex = `\\shortstack{\\tiny ?\\\\[-.4ex]${latex}}`;
    else if (text === undefined) return undefined;
    else latex = plain || !mathematics ? `\\${text}{${latex}}` : `$\\${mathematics}{\\mbox{${latex}}}$`;
    plain = false;
  }
  return latex;
}

function mathematicsOf(piece: string): string | undefined {
  const plain = (script: string): string => [...piece].map((sign) => PLAIN[script.indexOf(sign)]).join("");
  if (RAISED.includes(piece[0])) return `$^{${plain(RAISED)}}$`;
  if (LOWERED.includes(piece[0])) return `$_{${plain(LOWERED)}}$`;
  const formula = GREEK[piece] ? `\\${GREEK[piece]}` : SIGNS[piece];
  return formula && `$${formula}$`;
}

/** Whether pdfLaTeX would stop at some character, with no package for its script. */
export function needsUnicodeEngine(latex: string): boolean {
  return /[^\n -~\u00a1-\u017f‘’“”€™•‰]/u.test(latex);
}

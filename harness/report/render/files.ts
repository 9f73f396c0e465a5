import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { replacing, writing } from "../../store/format.js";
import { FORMATS, type Format, type ReportOptions } from "../../study/settings/report.js";
import { type DrawnFigure, drawFigure, type Figure } from "../figure/figure.js";
import { NARROW, THEMES } from "../figure/theme.js";
import { LARGEST_MARKUP } from "../page/shorten.js";
import { latexFigure } from "../print/latex.js";
import { missingCharacters } from "./fonts.js";
import type { Picture } from "./svg.js";

/** A figure and the names of its files. */
export interface SavedFigure extends Omit<DrawnFigure, "spec" | "picture"> {
  readonly files: readonly string[];
  /** Absent where the figures before it already fill a page. */
  readonly picture?: Picture;
  /** For a phone, where the theme is wider than one column. */
  readonly narrow?: Picture;
  /** Where its PDF and PNG lack some characters. */
  readonly warning?: string;
}

type Extension = Format | "vl.json" | "caption.txt" | "figure.tex";

/** Other threads draw and pack the PNGs of so many figures while the next is laid out. Each takes some 15 MB. */
const FIGURES_AHEAD: number = 2;

// A library is loaded only if its format is asked for.
const ENCODERS: Readonly<Record<Extension, (figure: DrawnFigure, directory: string) => Promise<string | Buffer>>> = {
  svg: async ({ picture }) => picture.svg,
  pdf: async ({ picture, title }) => (await import("./pdf.js")).renderPdf(picture, title),
  png: async ({ picture }) => (await import("./png.js")).renderPng(picture),
  "vl.json": async ({ spec }) => `${JSON.stringify(spec, undefined, 1)}\n`,
  "caption.txt": async ({ caption }) => `${caption}\n`,
  "figure.tex": async ({ name, caption, picture }, directory) =>
    latexFigure(directory, name, caption, { ...picture, wide: isWide(picture.width) }),
};

/** Draws the figures, and writes each in every format, as its Vega-Lite spec, and with its caption. */
export async function saveFigures(figures: readonly Figure[], options: ReportOptions): Promise<SavedFigure[]> {
  const { directory, formats = FORMATS, theme = "page" } = options;
  const extensions: Extension[] = [...formats, "vl.json", "caption.txt"];
  if (formats.includes("pdf")) extensions.push("figure.tex");
  const saved: SavedFigure[] = [];
  const pending: Promise<void>[] = [];
  let room = LARGEST_MARKUP;
  for (const figure of figures) {
    const drawn = await drawFigure(figure, THEMES[theme]);
    const files = extensions.map((extension) => `${figure.name}.${extension}`);
    const saving = Promise.all(extensions.map((extension) => ENCODERS[extension](drawn, directory))).then(
      (contents) => {
        for (const [i, file] of files.entries()) saveFile(directory, file, contents[i]);
      },
    );
    // A failure is thrown below, where it is awaited.
    saving.catch(() => {});
    pending.push(saving);
    await nextTurn();
    const picture = drawn.picture.svg.length <= room ? drawn.picture : undefined;
    room -= picture?.svg.length ?? 0;
    const narrow = picture && isWide(THEMES[theme].width) ? await drawFigure(figure, NARROW) : undefined;
    if (pending.length > FIGURES_AHEAD) await pending.shift();
    const warning = formats.some((format) => format !== "svg") ? warningOf(drawn) : undefined;
    const { name, title, caption, rescaled } = drawn;
    saved.push({ name, title, caption, rescaled, files, picture, narrow: narrow?.picture, warning });
  }
  await Promise.all(pending);
  return saved;
}

export function saveFile(directory: string, file: string, content: string | Buffer): string {
  const path = join(directory, file);
  replacing(path, () => {
    mkdirSync(directory, { recursive: true });
    writeFileSync(path, content);
  });
  return path;
}

/** Removes the files of the figures whose names pass the test. Any other file in the folder is the user's. */
export function removeFigures(directory: string, isStale: (name: string) => boolean): void {
  writing(directory, () => {
    mkdirSync(directory, { recursive: true });
    for (const file of readdirSync(directory)) {
      const extension = Object.keys(ENCODERS).find((ending) => file.endsWith(`.${ending}`));
      if (extension && isStale(file.slice(0, -extension.length - 1))) rmSync(join(directory, file), { force: true });
    }
  });
}

function isWide(width: number): boolean {
  return width > THEMES.column.width + 1;
}

function warningOf({ picture }: DrawnFigure): string | undefined {
  const missing = missingCharacters(picture.svg);
  if (missing.length === 0) return undefined;
  return `No bundled font has the characters ${missing.join(" ")}, which are boxes in PDF and PNG. The SVG keeps them.`;
}

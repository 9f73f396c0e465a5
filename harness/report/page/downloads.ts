// What lets a page be sent alone: it takes in the files and the pages that it links.
import { readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";

/** In bytes: what mail still takes. */
const LARGEST_PAGE: number = 4.8e6;

/** In the order in which files get room. The script can make an SVG or a PNG from the page's own picture. */
const TYPES: Readonly<Record<string, string>> = {
  ...{ ".csv": "text/csv", ".tex": "application/x-tex", ".md": "text/markdown", ".txt": "text/plain" },
  ...{ ".json": "application/json", ".pdf": "application/pdf", ".html": "application/gzip" },
  ...{ ".png": "image/png", ".svg": "image/svg+xml" },
};

/** As `fileLinks` and `tableHtml` write them. No text of a user's can look like one, since that has no `<`. */
const FILE_LINK: RegExp = /<a href="([^"]+)" download>([^<]*)<\/a>/g;
const PAGE_LINK: RegExp = /<a href="(cases\/[^"]+)">/g;
const CHART_FILE: RegExp = /<a href="data:(?:application\/(?:json|pdf)|image)[^"]*"[^>]*>[^<]*<\/a>/g;

/**
 * Puts each linked file into its link, and a link whose file finds no room goes. A case's page goes in packed, without the
 * files of its charts, and the script turns to that copy where the folder of the cases is missing.
 */
export function withFilesInside(markup: string, directory: string): string {
  const rank = (file: string): number => Object.keys(TYPES).indexOf(extname(file));
  const linked = new Set([...markup.matchAll(FILE_LINK), ...markup.matchAll(PAGE_LINK)].map(([, file]) => file));
  const addresses = new Map<string, string>();
  const copies: string[] = [];
  let room = LARGEST_PAGE - Buffer.byteLength(markup);
  let takesPages = true;
  for (const file of [...linked].sort((a, b) => rank(a) - rank(b))) {
    const [path, type] = [join(directory, file), TYPES[extname(file)]];
    if (extname(file) !== ".html") {
      const address = `data:${type};base64,${readFileSync(path, "base64")}`;
      if (address.length > room) continue;
      addresses.set(file, address);
      room -= address.length;
    } else if (takesPages) {
      const packed = gzipSync(readFileSync(path, "utf8").replace(CHART_FILE, "")).toString("base64");
      const copy = `<script type="${type}" data-copy="${file}">${packed}</script>\n`;
      // The pages are much of a size, so after one that does not fit the rest need not be packed.
      takesPages = copy.length <= room;
      if (!takesPages) continue;
      copies.push(copy);
      room -= copy.length;
    }
  }
  return markup
    .replace(FILE_LINK, (_, file: string, text: string) =>
      addresses.has(file) ? `<a href="${addresses.get(file)}" download="${file}">${text}</a>` : "",
    )
    .replace("</main>\n", (end) => end + copies.join(""));
}

// Keeps a page small enough to send, whatever the study. The report's folder has all that is left out.

import { counted } from "../../../src/input/counts.js";
import { sumOf } from "../../../src/numerics/sums.js";

/** In bytes. The rest of a page's 5 MB is for the files that it holds. */
export const LARGEST_MARKUP: number = 3.8e6;

/** As shell.ts and the pages write them. No text of a user's can look like one, since that has no `<`. */
const PICTURE: RegExp = /<div class="picture (\w+)"[\s\S]*?<\/div>/g;
const TEXT: RegExp = /(?<=<tbody>\n)[\s\S]*?<\/tbody>\n<\/table><\/div>|(?<=<(?:pre|dd|li)>)[^<]+/g;

export const NO_PICTURE: string =
  '<p class="warning">The page has no room for this chart. The report\'s folder has it.</p>';
/** At most, of the words that tell of a cut. */
const NOTE_BYTES: number = 200;

const bytes: (text: string) => number = Buffer.byteLength;

/** Tables and texts get half of the room, or what the pictures leave. The first pictures fill the rest, a phone's last. */
export function shortened(markup: string): string {
  if (bytes(markup) <= LARGEST_MARKUP) return markup;
  const sizesOf = (pattern: RegExp): number[] => markup.match(pattern)?.map((piece) => bytes(piece)) ?? [];
  const [texts, pictures] = [sizesOf(TEXT), sumOf(sizesOf(PICTURE))];
  const room = LARGEST_MARKUP - (bytes(markup) - sumOf(texts) - pictures);
  const most = capFor(texts, Math.max(room / 2, room - pictures));
  const cut = markup.replace(TEXT, (piece) => (bytes(piece) > most ? startOf(piece, most - NOTE_BYTES) : piece));
  return withFewerPictures(cut, LARGEST_MARKUP - (bytes(cut) - pictures));
}

/** The size to which the largest pieces have to be cut for all to fit. */
function capFor(sizes: readonly number[], room: number): number {
  let left = room;
  for (const [i, size] of sizes.toSorted((a, b) => a - b).entries()) {
    if (size > left / (sizes.length - i)) return left / (sizes.length - i);
    left -= size;
  }
  return Infinity;
}

/** Of a table's body or of plain text. */
function startOf(piece: string, most: number): string {
  const start = Buffer.from(piece).toString("utf8", 0, Math.max(0, Math.floor(most)));
  if (!piece.startsWith("<")) return `${start.replace(/&[#\w]*$|\ufffd$/, "")}… (too long for this page)`;
  const kept = start.match(/^[\s\S]*<\/tr>\n/)?.[0] ?? "";
  const rest = piece.slice(kept.length).split("</tr>").length - 1;
  const note = `And ${counted(rest, "more row")}, for which the page has no room. The files of the report and the results have them.`;
  return `${kept}</tbody>\n</table></div><p class="warning">${note}</p>`;
}

function withFewerPictures(markup: string, room: number): string {
  const pictures = [...markup.matchAll(PICTURE)];
  const kept = new Set<number>();
  let left = room;
  for (const narrow of [false, true])
    for (const [i, [picture, screen]] of pictures.entries()) {
      if ((screen === "narrow") !== narrow || (narrow && !kept.has(i - 1)) || bytes(picture) > left) continue;
      kept.add(i);
      left -= bytes(picture);
    }
  let i = -1;
  return markup.replace(PICTURE, (picture, screen) => {
    if (!kept.has(++i)) return screen === "narrow" ? "" : NO_PICTURE;
    return screen === "wide" && !kept.has(i + 1) ? picture.replace("wide", "only") : picture;
  });
}

import { promisify } from "node:util";
import { crc32, deflate } from "node:zlib";
import { renderAsync } from "@resvg/resvg-js";
import { FONT_FILES } from "./fonts.js";
import { outlineFallbacks } from "./outline.js";
import type { Picture } from "./svg.js";

const DOTS_PER_INCH: number = 300;
const SIGNATURE: Buffer = Buffer.from("89504e470d0a1a0a", "hex");

/**
 * At 300 dpi, in the bundled fonts alone, so that every machine draws the same. resvg's own encoder would hold up the
 * main thread, leave out the resolution, and keep an alpha channel, which publishers refuse.
 */
export async function renderPng({ svg, width: points }: Picture): Promise<Buffer> {
  const { pixels, width, height } = await renderAsync(anchored(outlineFallbacks(svg)), {
    fitTo: { mode: "width", value: Math.round((points / 72) * DOTS_PER_INCH) },
    font: { loadSystemFonts: false, fontFiles: Object.values(FONT_FILES), defaultFontFamily: "DejaVu Sans" },
    background: "white",
  });
  const data = await promisify(deflate)(scanlines(pixels, width, height), { level: 3, chunkSize: 1 << 20 });
  const perMetre = Math.round(DOTS_PER_INCH / 0.0254);
  return Buffer.concat([
    SIGNATURE,
    // Eight bits each of red, green and blue.
    chunk("IHDR", word(width), word(height), Buffer.from([8, 2, 0, 0, 0])),
    chunk("pHYs", word(perMetre), word(perMetre), Buffer.from([1])),
    chunk("IDAT", data),
    chunk("IEND"),
  ]);
}

/**
 * resvg draws a clipped group on a layer of its own, and aborts the process if all its marks lie off the picture, as a
 * narrow range can put them. A blank dot keeps each one on it.
 */
function anchored(svg: string): string {
  return svg.replace(/<g [^>]*clip-path="[^>]*[^/]>/g, '$&<rect width="1" height="1" fill="white" fill-opacity="0"/>');
}

/**
 * Packs the pixels in place, since fresh memory takes longer to get than to fill. Each row starts with a 0, for "no
 * filter". A pixel is copied whole, and the next one overwrites its alpha.
 */
function scanlines(rgba: Uint8Array, width: number, height: number): Uint8Array {
  const bytes = new DataView(rgba.buffer, rgba.byteOffset);
  // Only in the first row would the writing overtake the reading.
  const first = new DataView(new Uint8Array(rgba.subarray(0, 4 * width)).buffer);
  for (let row = 0; row < height; row++)
    copyRow(row === 0 ? first : bytes, 4 * width * row, bytes, (1 + 3 * width) * row, width);
  return rgba.subarray(0, (1 + 3 * width) * height);
}

function copyRow(source: DataView, from: number, target: DataView, to: number, width: number): void {
  target.setUint8(to, 0);
  for (let i = 0; i < width; i++) target.setInt32(to + 1 + 3 * i, source.getInt32(from + 4 * i, true), true);
}

function chunk(type: string, ...parts: readonly Uint8Array[]): Buffer {
  const body = Buffer.concat([Buffer.from(type, "latin1"), ...parts]);
  return Buffer.concat([word(body.length - type.length), body, word(crc32(body))]);
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

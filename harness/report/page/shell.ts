import { readFile } from "node:fs/promises";
import { builtPath } from "../../installation.js";
import { type SavedFigure, saveFile } from "../render/files.js";
import type { Picture } from "../render/svg.js";
import { superscript, typeset } from "../text/numbers.js";
import type { Table } from "../text/tables.js";
import { withFilesInside } from "./downloads.js";
import { type Content, type Html, html, prose } from "./html.js";
import { NO_PICTURE, shortened } from "./shorten.js";

/** Writes `index.html`, which needs no other file and no network, and returns its path. The files that it links are in it. */
export async function writePage(directory: string, title: string, body: Content): Promise<string> {
  const asset = (name: string): Promise<string> =>
    readFile(builtPath("harness", "report", "page", "assets", name), "utf8");
  const [style, ...scripts] = await Promise.all([
    asset("page.css"),
    tickScript(),
    asset("rescale.js"),
    asset("page.js"),
  ]);
  const page = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${{ markup: style }}</style>
</head>
<body>
<main>
<h1>${title}</h1>
${body}
</main>
<script type="module">${{ markup: scripts.join("\n") }}</script>
</body>
</html>
`;
  return saveFile(directory, "index.html", withFilesInside(shortened(page.markup), directory));
}

/** The module that places the charts' ticks, for the page to do the same. Of its imports it needs one. */
async function tickScript(): Promise<string> {
  const source = await readFile(builtPath("harness", "report", "figure", "ticks.js"), "utf8");
  return `${source.replace(/^import .*\n/gm, "")}\nconst superscript = ${superscript};`;
}

/** What a link at the top of the page leads to. Its content has an element with the id. */
export interface Part {
  readonly id: string;
  /** Of its link. */
  readonly name?: string;
  readonly content: Content;
}

/** Links to those of the parts that have any content, and then the parts. */
export function withLinks(parts: readonly Part[]): Content {
  const present = parts.filter(({ content }) => content);
  const links = present.map(({ id, name = id }) => html`<a href="#${id}">${name}</a> `);
  return [links.length > 1 && html`<nav aria-label="Contents">${links}</nav>\n`, present.map(({ content }) => content)];
}

export function part(id: string, name: string, content: Content): Part {
  return { id, name, content: content && html`<div id="${id}">${content}</div>\n` };
}

export function figurePart(figure: SavedFigure): Part {
  return { id: figure.name, content: section(figure.title, figureHtml(figure)) };
}

export function note(text: string | false | undefined): Content {
  return text && html`<p class="note">${prose(text)}</p>\n`;
}

export function section(heading: string, ...body: readonly Content[]): Html {
  return html`<section>\n<h2>${heading}</h2>\n${body}\n</section>\n`;
}

/** The picture, its caption, and links to its files. */
export function figureHtml({ name, picture, narrow, caption, files, warning, rescaled }: SavedFigure): Html {
  return html`<figure id="${name}"${rescaled && html` data-scale="${rescaled}"`}>
${picture ? pictureHtml(picture, narrow ? "wide" : "only") : { markup: NO_PICTURE }}${narrow && pictureHtml(narrow, "narrow")}
<figcaption>${prose(caption)}${fileLinks(files, (file) => file.slice(name.length + 1))}</figcaption>
</figure>${warning && html`<p class="warning">${warning}</p>`}`;
}

export function fileLinks(files: readonly string[], nameOf: (file: string) => string = String): Content {
  const links = files.map((file) => html`<a href="${encodeURIComponent(file)}" download>${nameOf(file)}</a> `);
  return links.length > 0 && html` <span class="files">${links}</span>`;
}

/** A marker's description becomes its `title`, which browsers show as a tooltip with no script. */
function pictureHtml({ svg, width }: Picture, screen: string): Html {
  const markup = svg.replace(/(<path aria-label="([^"]*)"[^>]*)\/>/g, "$1><title>$2</title></path>");
  return html`<div class="picture ${screen}" style="max-width: ${Math.round(2 * width)}px">${{ markup }}</div>`;
}

/** The first column names a group of rows once, and `linkOf` a row may give it a link. A phone sets each heading by its cell. */
export function tableHtml({ columns, rows }: Table, linkOf?: (row: number) => string): Html {
  const head = columns.map(({ heading, kind }) => html`<th scope="col" class="${kind}">${heading}</th>`);
  const body = rows.map((row, i) => {
    const continued = row[0] === rows[i - 1]?.[0];
    const cells = row.map((text, j) => {
      const { kind, heading } = columns[j];
      const shown = j === 0 && continued ? "" : kind === "text" ? text : typeset(text);
      if (j > 0) return html`<td class="${kind}" data-heading="${heading}">${shown}</td>`;
      return html`<td class="${kind}">${linkOf ? html`<a href="${linkOf(i)}">${shown}</a>` : shown}</td>`;
    });
    return html`<tr${continued && html` class="continued"`}>${cells}</tr>\n`;
  });
  return html`<div class="scroll"><table>\n<thead><tr>${head}</tr></thead>\n<tbody>\n${body}</tbody>\n</table></div>`;
}

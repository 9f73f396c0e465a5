// Adds to a page that is complete without it: tooltips for pointer and keyboard, legends that hide their series,
// pictures to download, and links that work away from the report's folder. It shares one module with rescale.js and the charts' ticks.

/** In pixels: how near to a marker the pointer has to come, and the least height of a legend's row on a phone. */
const REACH = 16;
const FINGER = 26;

const create = (tag, properties) => Object.assign(document.createElement(tag), properties);

const tooltip = create("div", { className: "tooltip", hidden: true });
tooltip.setAttribute("role", "tooltip");
tooltip.setAttribute("aria-live", "polite");
document.body.append(tooltip);

const markersOf = (picture) => [...picture.querySelectorAll("path[aria-label]:not(.hidden)")];

function centreOf(mark) {
  const { left, right, top, bottom } = mark.getBoundingClientRect();
  return { x: (left + right) / 2, y: (top + bottom) / 2 };
}

function distance(mark, { clientX, clientY }) {
  const { left, right, top, bottom } = mark.getBoundingClientRect();
  const outside = Math.hypot(
    Math.max(left - clientX, 0, clientX - right),
    Math.max(top - clientY, 0, clientY - bottom),
  );
  // Of markers that overlap, the one with the nearest centre.
  return outside + Math.hypot((left + right) / 2 - clientX, (top + bottom) / 2 - clientY) / 1000;
}

/** Above the marker, or below it where the window ends. With no marker the tooltip closes. */
function showTooltip(mark) {
  document.querySelector(".current")?.classList.remove("current");
  tooltip.hidden = !mark;
  if (!mark) return;
  mark.classList.add("current");
  tooltip.textContent = mark.getAttribute("aria-label");
  tooltip.style.left = "0";
  const { x, y } = centreOf(mark);
  const room = document.documentElement.clientWidth - tooltip.offsetWidth - 4;
  const above = y - tooltip.offsetHeight - REACH;
  tooltip.style.left = `${window.scrollX + Math.max(4, Math.min(x - tooltip.offsetWidth / 2, room))}px`;
  tooltip.style.top = `${window.scrollY + (above >= 4 ? above : y + REACH)}px`;
}

/** Left and right go through all markers, series by series. Up and down go to the nearest one that way. */
function markerAfter(current, key, markers) {
  const at = markers.indexOf(current);
  if (key === "End") return markers.at(-1);
  if (at < 0 || key === "Home") return markers[0];
  if (key === "ArrowLeft" || key === "ArrowRight") return markers[at + (key === "ArrowLeft" ? -1 : 1)] ?? current;
  const from = centreOf(current);
  const costOf = (mark) => {
    const { x, y } = centreOf(mark);
    const ahead = key === "ArrowDown" ? y - from.y : from.y - y;
    return ahead > 0.5 ? ahead + 10 * Math.abs(x - from.x) : Infinity;
  };
  return markers.reduce((best, mark) => (costOf(mark) < costOf(best) ? mark : best), current);
}

function addTooltips(picture) {
  // The browser's own tooltip would follow ours.
  for (const title of picture.querySelectorAll("title")) title.remove();
  if (markersOf(picture).length === 0) return;
  for (const type of ["pointermove", "pointerdown"])
    picture.addEventListener(type, (event) => {
      const [nearest] = markersOf(picture)
        .map((mark) => ({ mark, away: distance(mark, event) }))
        .sort((a, b) => a.away - b.away);
      showTooltip(nearest?.away <= REACH ? nearest.mark : undefined);
    });
  picture.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || showTooltip());

  picture.tabIndex = 0;
  picture.setAttribute("role", "application");
  picture.setAttribute("aria-label", `Chart ${picture.closest("figure").id}. Arrow keys read its markers.`);
  picture.addEventListener("focus", () => picture.matches(":focus-visible") && showTooltip(markersOf(picture)[0]));
  picture.addEventListener("blur", () => showTooltip());
  picture.addEventListener("keydown", (event) => {
    if (event.target !== picture || !/^(Arrow|Home$|End$)/.test(event.key)) return;
    event.preventDefault();
    const next = markerAfter(picture.querySelector(".current"), event.key, markersOf(picture));
    next?.scrollIntoView({ block: "nearest" });
    showTooltip(next);
  });
}

/** A figure may hold two pictures, for wide and narrow screens. */
function toggle(figure, key) {
  const hide = key.getAttribute("aria-checked") === "true";
  const series = key.dataset.key;
  for (const mark of figure.querySelectorAll(`[data-series="${series}"]`)) mark.classList.toggle("hidden", hide);
  for (const part of figure.querySelectorAll(`[data-key="${series}"]`)) {
    part.classList.toggle("off", hide);
    part.setAttribute("aria-checked", String(!hide));
  }
  showTooltip();
  if (figure.dataset.scale) for (const svg of figure.querySelectorAll("svg")) rescale(svg, figure.dataset.scale);
}

/** Each key gets one box to press, over its sample and all lines of its text. On a phone the rows move apart. */
function addLegend(picture) {
  const svg = picture.querySelector("svg");
  const legend = svg.querySelector(".role-scope.legend_group > g");
  const texts = [...svg.querySelectorAll("text[data-key]")];
  if (!legend || texts.length === 0) return;
  const em = Number.parseFloat(texts[0].getAttribute("font-size"));
  const { width, height } = svg.viewBox.baseVal;
  const items = [...legend.querySelectorAll("[class*=role-mark] > *")].map((item) => ({ item, ...offsetOf(item) }));
  const boxes = [...new Set(texts.map((text) => text.dataset.key))].map((key) => {
    const lines = items.filter(({ item }) => item.dataset.key === key && item.tagName === "text");
    const box = document.createElementNS(svg.namespaceURI, "rect");
    const label = lines.map(({ item }) => item.textContent).join(" ");
    setAttributes(box, { "data-key": key, "aria-checked": true, "aria-label": label, role: "checkbox", tabindex: 0 });
    box.addEventListener("click", () => toggle(picture.closest("figure"), box));
    box.addEventListener("keydown", (event) => {
      if (event.key !== " " && event.key !== "Enter") return;
      event.preventDefault();
      toggle(picture.closest("figure"), box);
    });
    legend.append(box);
    return { box, lines };
  });

  const arrange = () => {
    const [pitch, pixels] = [1.35 * em, picture.clientWidth / width];
    if (pixels === 0) return;
    const spread = matchMedia("(width < 36rem)").matches ? Math.max(1, FINGER / pixels / pitch) : 1;
    // A text stands on its baseline, a little under the middle of its row.
    const middleOf = ({ item, y }) => (item.tagName === "text" ? y - 0.35 * em : y);
    for (const each of items) moveTo(each.item, each.x, each.y + (spread - 1) * middleOf(each));
    for (const { box, lines } of boxes)
      setAttributes(box, {
        ...{ x: lines[0].x - 3.3 * em, y: spread * (middleOf(lines[0]) - pitch / 2), fill: "transparent" },
        width: 3.3 * em + Math.max(...lines.map(({ item }) => item.getComputedTextLength())),
        height: spread * pitch * lines.length,
      });
    const added = (spread - 1) * (Math.max(...items.map(middleOf)) + pitch / 2);
    setAttributes(svg, { viewBox: `0 0 ${width} ${height + added}`, height: `${height + added}pt` });
  };
  new ResizeObserver(() => requestAnimationFrame(arrange)).observe(picture);
  arrange();
}

async function pngOf(svg) {
  const image = create("img", { src: URL.createObjectURL(svg) });
  await image.decode();
  // 300 dots an inch.
  const [width, height] = [image.width, image.height].map((pixels) => Math.round((pixels * 300) / 96));
  const canvas = create("canvas", { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/** Where the report has no SVG or PNG of a chart, or the page had no room for it, one is made from the picture. */
function addDownloads(figure) {
  const picture = new Blob([new XMLSerializer().serializeToString(figure.querySelector("svg"))], {
    type: "image/svg+xml",
  });
  for (const format of ["png", "svg"]) {
    const download = `${figure.id}.${format}`;
    if (figure.querySelector(`[download="${download}"]`)) continue;
    const button = create("button", { textContent: format, type: "button" });
    button.addEventListener("click", async () => {
      create("a", { download, href: URL.createObjectURL(format === "svg" ? picture : await pngOf(picture)) }).click();
    });
    figure.querySelector(".files")?.prepend(button);
  }
}

/** Away from its folder, a link to a case opens the copy that the page holds. Any other link to a page becomes text. */
async function mendLinks() {
  const links = [...document.querySelectorAll('a[href^="cases/"], a[rel=up]')];
  if (links.length === 0) return;
  const beacon = create("img", { src: links[0].rel === "up" ? "../here.svg" : "cases/here.svg" });
  if (await new Promise((resolve) => Object.assign(beacon, { onload: resolve, onerror: () => resolve(false) }))) return;
  const copies = new Map();
  for (const { dataset, textContent } of document.querySelectorAll("[data-copy]")) {
    const packed = new Blob([Uint8Array.from(atob(textContent), (byte) => byte.charCodeAt(0))]);
    const page = await new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
    copies.set(dataset.copy, URL.createObjectURL(new Blob([page], { type: "text/html" })));
  }
  for (const link of links) {
    const href = copies.get(link.getAttribute("href"));
    // A copy's address lasts only while this page is open.
    if (href) Object.assign(link, { href, target: "_blank" });
    else link.replaceWith(link.rel === "up" ? "" : link.textContent);
  }
}

mendLinks();
for (const figure of document.querySelectorAll("figure:has(svg)")) addDownloads(figure);
for (const picture of document.querySelectorAll(".picture")) {
  addTooltips(picture);
  addLegend(picture);
}
document.addEventListener("keydown", ({ key }) => key === "Escape" && showTooltip());

document.querySelector("figure:has([data-key]) figcaption")?.after(
  create("p", {
    className: "note hint",
    textContent:
      "Point at a marker for its numbers, or Tab to a chart and use the arrow keys. Click a name in a legend to hide that series.",
  }),
);

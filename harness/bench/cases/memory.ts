import { fileURLToPath } from "node:url";
import type { TreeOptions } from "../../../src/tree/request.js";
import type { Figure } from "../benchmark.js";
import { node } from "../children.js";
import type { Request, Usage } from "./memory/cell.js";

const CELL: string = fileURLToPath(new URL("memory/cell.js", import.meta.url));

const midpoint = (level: number): TreeOptions => ({ quadrature: "midpoint", level });
const recombining = (level: number): TreeOptions => ({ quadrature: "quantizer", level, tree: "recombining" });

const CELLS: readonly Request[] = [
  ["tree", "swing", {}, midpoint(100)],
  ["tree", "alm", {}, { quadrature: "sobol", level: 128 }],
  ["tree", "products", { width: 100 }, midpoint(16)],
  ["extensive", "newsvendor", {}, midpoint(8)],
  ["extensive", "swing", {}, midpoint(8)],
  ["extensive", "swing", {}, midpoint(50)],
  ["extensive", "alm", {}, { quadrature: "sobol", level: 16 }],
  ["extensive", "lq", {}, midpoint(28)],
  ["extensive", "products", { setUp: 2 }, midpoint(16)],
  ["extensive", "products", { width: 100 }, midpoint(16)],
  ["extensive", "assets", { width: 1000 }, midpoint(512)],
  ["nested", "inventory", { horizon: 12 }, midpoint(1024)],
  ["nested", "inventory", { horizon: 200 }, midpoint(8)],
  ["nested", "power-utility", { horizon: 12 }, { quadrature: "gauss-hermite", level: 16 }],
  ["nested", "products", { width: 2, horizon: 12 }, midpoint(32)],
  ["nested", "products", { width: 10, horizon: 6 }, midpoint(8)],
  ["nested", "swing", { horizon: 52 }, recombining(16)],
  ["nested", "swing", { horizon: 52 }, recombining(256)],
  ["nested", "stores", { width: 1, horizon: 168 }, recombining(32)],
  ["nested", "stores", { width: 2, horizon: 12 }, recombining(16)],
  ["nested", "stores", { width: 3, horizon: 8 }, recombining(4)],
];

/** A cell's estimate against what its process gains while it is solved. */
export default async function* memory(): AsyncIterable<Figure> {
  for (const request of CELLS) {
    const [solver, problem, sizes, { level, tree }] = request;
    const traits = Object.entries(sizes).map((entry) => entry.join(" "));
    const name = [`${solver}: ${problem}`, ...traits, ...(tree ? [tree] : []), `ν = ${level}`].join(", ");
    const { status, estimate, growth }: Usage = JSON.parse(node([CELL, JSON.stringify(request)]).stdout);
    if (status !== "optimal") throw new Error(`${name} is ${status}`);
    const value = estimate / growth;
    yield {
      name: `${name}: estimate over peak`,
      value,
      unit: "×",
      target: value < 1 ? { atLeast: 0.5 } : { atMost: 2 },
      detail: `${Math.round(estimate / 2 ** 20)} and ${Math.round(growth / 2 ** 20)} MiB`,
    };
  }
}

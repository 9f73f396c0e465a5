import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { project } from "../cli/project.testkit.js";
import { builtPath } from "../installation.js";

function limited(kibibytes: number, cwd: string, ...words: string[]) {
  const command = [process.execPath, builtPath("harness", "cli", "main.js"), ...words];
  return spawnSync("sh", ["-c", `ulimit -v ${kibibytes} && exec "$@"`, "sh", ...command], { cwd, encoding: "utf8" });
}

describe.runIf(process.platform === "linux")("under ulimit -v", () => {
  // Birge and Louveaux's farmer, whose three scenarios the midpoint rule finds at level 3.
  const FARMER = expect.closeTo(-108390, 2);

  test.each(["tree", "extensive"])("6,000,000 KiB is enough for a run and for a solve with %s", (solver) => {
    const { directory, rows } = project({ "s.yaml": "problem: farmer\nquadratures: [midpoint]\nlevels: [3, 6, 9]" });
    const run = limited(6e6, directory, "run", "s.yaml", "--no-report", "--workers=3", "--solver", solver);
    expect(run.status, run.stderr).toBe(0);
    expect(rows("s").map(({ value }) => Number(value))).toEqual([FARMER, FARMER, FARMER]);
    const solve = limited(6e6, directory, "solve", "farmer", "--json", "--solver", solver);
    expect(JSON.parse(solve.stdout)).toMatchObject({ status: "optimal", value: FARMER, solver });
  });

  test("a limit that is too low for anything is named, and so is one that is too low for a cell", () => {
    const { directory, rows } = project({ "s.yaml": "problem: inventory\nquadratures: [midpoint]\nlevels: [2, 150]" });
    const run = (kibibytes) => limited(kibibytes, directory, "run", "s.yaml", "--no-report", "--solver=tree");
    expect(run(1_024_000)).toMatchObject({ status: 2, stderr: expect.stringMatching(/ulimit -v. allows .* 1000 MiB/) });
    expect(run(1_331_200).status).toBe(3);
    expect(rows("s")).toMatchObject([
      { status: "optimal" },
      { status: "failed", reason: expect.stringMatching(/ulimit -v. allows .* 1300 MiB/) },
    ]);
  });

  test("so is one that is too low for HiGHS", () => {
    const words = ["solve", "inventory", "--quadrature=midpoint", "--level=48", "--solver=extensive", "--json"];
    expect(JSON.parse(limited(1_331_200, project({}).directory, ...words).stdout).reason).toMatch(/ulimit -v. allows/);
  });
});

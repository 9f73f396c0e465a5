import { resolve } from "node:path";
import * as z from "zod";
import { within } from "../../src/input/error.js";
import { validate } from "../../src/input/validate.js";
import { createFiles, type Files } from "../input/files.js";
import { blamingUser, importModule } from "../input/modules/load.js";
import { watchParameters } from "../input/modules/parameters.js";
import { readerOf } from "../input/text.js";
import { loadLibrary } from "../installation.js";
import { identityOf, type StudyDocument } from "./document.js";
import { withinAsync } from "./field.js";

type Fields = Readonly<Record<string, unknown>>;

export interface FromModule<Made> {
  readonly made: Made;
  /** All that it is made from: code, parameters and data. */
  readonly madeFrom: unknown;
  readonly warnings: readonly string[];
  /** The parameters that it does not seem to read, and those of the `shared` fields that it does. */
  readonly unread: readonly string[];
  readonly taken: readonly string[];
  /** The parameters that only code which has not run would read: a callback, or a branch that was not taken. */
  readonly pending: readonly string[];
}

/**
 * Loads the `module` of a problem or a rule, and has `make` build the thing from its default export. `shared` has
 * fields that it is offered with its parameters, and that are no part of it unless it reads them.
 */
export async function makeFromModule<Made>(
  { module, ...given }: Fields,
  document: StudyDocument,
  make: (exported: unknown, parameters: Fields, files: Files) => Made | Promise<Made>,
  shared: Fields = {},
): Promise<FromModule<Made>> {
  const { directory, snapshot } = document;
  const path = within(["module"], () => validate(z.string().min(1), module));
  const { parameters, library, unreadIn, unasked, check } = watchParameters(
    { ...given, ...shared },
    await loadLibrary(),
  );
  const imported = await withinAsync(["module"], () =>
    blamingUser(snapshot, () => importModule(resolve(directory, path), snapshot, library)),
  );
  const { seal, warnings, ...files } = createFiles(directory, readerOf(snapshot));
  const made = await blamingUser(snapshot, async () => make(imported.value, parameters, files));
  const sources = imported.seal();
  const ignored = unreadIn(imported.value, sources.join("\n"));
  const unread = ignored.filter((name) => !(name in shared));
  const taken = Object.entries(shared).filter(([name]) => !ignored.includes(name));
  return {
    made,
    unread,
    taken: taken.map(([name]) => name),
    pending: unasked().filter((name) => !ignored.includes(name)),
    madeFrom: [sources, identityOf({ ...given, ...Object.fromEntries(taken) }, document), seal()],
    warnings: [...check(unread, imported.value, sources.join("\n"), path), ...warnings],
  };
}

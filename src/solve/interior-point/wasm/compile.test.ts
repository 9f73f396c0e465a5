import { expect, test } from "vitest";
import { randomStream } from "../../../numerics/random.js";
import { compileKernel } from "./compile.js";
import { acquireMachine } from "./machine.js";
import { FAMILY, FAMILY_BYTES, FIELD_BYTES } from "./memory-map.js";
import { Tape } from "./tape.js";

const OPERATIONS = {
  add: (a, b) => a + b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  max: Math.max,
  min: Math.min,
  abs: Math.abs,
};

test.each([50, 5000])("a kernel of %i random operations computes what JavaScript does, in both lanes", (length) => {
  const random = randomStream(["kernel", length]);
  const t = new Tape();
  const inputs = Array.from({ length: 4 }, () => [random.uniform() - 0.5, random.uniform() + 0.5]);
  const known = [
    ...inputs.map((lanes, field) => ({ value: t.load("node", field), lanes })),
    ...[0, 1, 2.5].map((number) => ({ value: t.constant(number), lanes: [number, number] })),
  ];
  const pick = () => {
    const [{ value, lanes }, sign] = [known[random.bits() % known.length], random.bits() % 2 ? 1 : -1];
    return { value: sign * value, lanes: lanes.map((lane) => sign * lane) };
  };
  while (known.length < length) {
    const [name, operation] = Object.entries(OPERATIONS)[random.bits() % 6];
    const [a, b] = [pick(), pick()];
    const lanes = [0, 1].map((lane) => operation(a.lanes[lane], b.lanes[lane]));
    if (lanes.every((lane) => Math.abs(lane) < 1e6)) known.push({ value: t[name](a.value, b.value), lanes });
  }
  // The results overwrite the inputs, which later results still need.
  for (const [field, { value }] of known.toReversed().entries()) t.store(field, value);

  const kernel = compileKernel([{ tape: t }], 0, []);
  const table = FIELD_BYTES * kernel.scratch;
  const record = table + FAMILY_BYTES;
  const machine = acquireMachine(record + FIELD_BYTES * length);
  machine.addresses[(table + FAMILY.node) / 4] = record;
  machine.addresses[(table + FAMILY.end) / 4] = FIELD_BYTES;
  machine.doubles.set(inputs.flat(), record / 8);
  machine.bind(kernel)(0, 0, table, record, 0);
  const found = machine.doubles.subarray(record / 8, record / 8 + 2 * length);
  expect(Array.from(found, (x) => x + 0)).toEqual(known.toReversed().flatMap(({ lanes }) => lanes.map((x) => x + 0)));
});

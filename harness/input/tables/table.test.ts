import { describe, expect, test } from "vitest";
import { sized } from "../../../src/calibration.testkit.js";
import { isInputError } from "../../../src/input/error.js";
import { randomStream } from "../../../src/numerics/random.js";
import type { TableOptions } from "./options.js";
import { parseTable } from "./table.js";

const table = (text: string, options?: TableOptions) => parseTable(text, "t.csv", options);

describe("a table as people save it reads like the clean one", () => {
  test.each([
    ["clean", "plant,cost,size\nA,1.5,1200\nB,-0.25,30\n"],
    ["semicolons and decimal commas", "plant;cost;size\nA;1,5;1200\nB;-0,25;30"],
    ["points between thousands", "plant;cost;size\nA;1,5;1.200\nB;-0,25;30"],
    ["commas between thousands", 'plant,cost,size\nA,1.5,"1,200"\nB,-0.25,30'],
    ["quoted decimal commas", 'plant,cost,size\nA,"1,5",1200\nB,"-0,25",30'],
    ["tabs", "plant\tcost\tsize\nA\t1,5\t1 200\nB\t−0,25\t30"],
    ["aligned with spaces", " plant  cost  size\n A    1.5  1200\n B  -0.25    30"],
    ["blank rows and columns", "\n,plant,cost,size,\n,,,,\n,A,1.5,1200,\n\n,B,-0.25,30,\n,,,,\n"],
    ["a title", "Plants of 2024\n\nplant,cost,size\nA,1.5,1200\nB,-0.25,30"],
    ["a padded title", "Plants;;\n;;\nplant;cost;size\nA;1.5;1200\nB;-0.25;30"],
    ["a title with a comma", "Plants, by cost\nplant,cost,size\nA,1.5,1200\nB,-0.25,30"],
    ["comments", '# from "the office\nplant,cost,size\nA,1.5,1200\n# closed\nB,-0.25,30'],
    ["a Markdown fence", "```csv\nplant,cost,size\nA,1.5,1200\nB,-0.25,30\n```"],
    ["Excel's hint", "sep=;\nplant;cost;size\nA;1.5;1200\nB;-0.25;30"],
    ["capitals and padding", 'PLANT , "Cost", SIZE \n a , 150% , 1.2D3\nb,-.25,+30'],
    ["a row of totals", "plant,cost,size\nA,1.5,1200\nB,-0.25,30\nTotal,1.25,1230"],
    ["dollars and brackets", 'plant,cost,size\nA,$1.50,"$1,200"\nB,($0.25),$30'],
    ["the accounting format", 'plant,cost,size\nA, $1.50 ," 1,200 "\nB, $ (0.25), 30 '],
    ["euros", "plant;cost;size\nA;1,50 €;1.200 €\nB;-0,25 €;30 €"],
    ["euros in a code page", "plant;cost;size\nA;1,50\udca0\udc80;1200\nB;-0,25 \udc80;30"],
    ["other currencies", "plant;cost;size\nA;R$ 1,50;CHF 1'200\nB;-R$ 0,25;CHF 30"],
    ["a minus at the end", "plant,cost,size\nA,1.5,1200\nB,0.25-,30"],
    ["units", "plant,cost,size\n,$/MWh,MW\nA,1.5,1200\nB,-0.25,30"],
    ["units with a name", "plant,cost,size\nUnit,euros,machines\nA,1.5,1200\nB,-0.25,30"],
    ["units in brackets", "plant name,cost,size\n[-],[EUR],[1000 t]\nA,1.5,1200\nB,-0.25,30"],
    ["a sum and a mean", "plant,cost,size\nA,1.5,1200\nB,-0.25,30\nSum,1.25,1230\nMean,0.63,615\nMax,1.5,1200"],
    ["a total over a note", "plant,cost,size\nA,1.5,1200\nB,-0.25,30\nTotal size,,1230\nSource: ours,,"],
    ["full-width digits", "plant,cost,size\nA,１．５,1200\nB,-0.25,30"],
    ["R's row names", '"cost" "size"\n"A" 1.5 1200\n"B" -0.25 30'],
  ])("%s", (_, text) => {
    const plants = table(text);
    expect(plants.matrix()).toEqual([
      [1.5, 1200],
      [-0.25, 30],
    ]);
    expect(plants.number("A", "size")).toBe(1200);
    expect(plants.column("cost")).toEqual([1.5, -0.25]);
    expect(plants.row("B")).toEqual([-0.25, 30]);
  });

  test.each([
    "0.25,0.5\n0.75,0.125",
    "0.25, 0.5\n0.75, 0.125",
    "0,25;0,5\n0,75;0,125",
    "0,25 0,5\n0,75 0,125",
    "My points\n0.25 0.5\n0.75 0.125",
    "u1,u2\n0.25,0.5\n0.75,0.125",
    "# u1 u2\n2.5e-01 5e-01\n7.5e-01 1.25e-01",
    ",0,1\n0,0.25,0.5\n1,0.75,0.125",
  ])("points in %j", (text) => {
    expect(table(text).matrix()).toEqual([
      [0.25, 0.5],
      [0.75, 0.125],
    ]);
  });

  test.each(["0.25\n0.75", "0,25\n0,75", "u\n0,25\n0,75", "Two points\nu\n0.25\n0.75"])("one column in %j", (text) => {
    expect(table(text).matrix()).toEqual([[0.25], [0.75]]);
  });
});

test("a header may be numbers, or a comment", () => {
  expect(table("region,2020,2021\nnorth,1,5").number("north", "2021")).toBe(5);
  expect(table("region,2020,2025\nnorth,1,5").number("north", "2025")).toBe(5);
  expect(table("product,1,2,3\nA,50,60,70\nB,20,10,30").number("B", "3")).toBe(30);
  expect(table("month,0,1\n1,2,3").number(0, "1")).toBe(3);
  expect(table(",0\n0,0.25\n1,0.75").matrix()).toEqual([[0.25], [0.75]]);
  expect(table("#,cost\n1,2.5").column("cost")).toEqual([2.5]);
  expect(table("0,LB,UB\n0,520,657").number(0, "UB")).toBe(657);
  expect(table("# u1,weight\n0.5,1").columnNames).toEqual(["u1", "weight"]);
});

test("a table of words keeps a header with spaces", () => {
  expect(table("Plant name,Unit type\nAngra,nuclear\nItaipu,hydro").text("Angra", "Unit type")).toBe("nuclear");
});

test("three decimals before an exponent are no thousands", () => {
  expect(table("1.250e-01\n3.750e-01").matrix()).toEqual([[0.125], [0.375]]);
});

test.each([
  "Coal,2000,1950\nGas,500,600",
  "0,1\n0.25,0.5",
  "0,1,2\n5,6,8",
  "2020;2021\n1;5\n2;7",
  "2030,2025,2020\n3,2,1",
  "2024\n1.5\n2.5",
  "10,20,50\n0.1,0.4,0.5",
  "north,1,2\nsouth,5,7",
  "0,oops\n0.3,0.4",
  ",5,3\n1,2,3",
  ",0.1,0.9\n1,2,3",
])("the first line of %j is not guessed to be a header or a row", (text) => {
  expect(() => table(text)).toThrow(/^t\.csv:1: is ".*" a header or a row\? .* option "header"/);
  expect(table(text, { header: false }).rowCount).toBe(text.split("\n").length);
  expect(table(text, { header: true }).rowCount).toBe(text.split("\n").length - 1);
});

test.each(["1;2\n3;4", ",1,2\n,3,4", "0,0\n0.5,0.5", "2020,1.5\n2021,2.5", "2020;15\n2021;25", "A,1.5\nB,2"])(
  "%j has no header",
  (text) => expect(table(text).rowCount).toBe(2),
);

test("rows may be named NA or by dates, and a column may hold only words", () => {
  expect(table("region,low,high\nEU,1,2\nNA,3,4").column(1)).toEqual([2, 4]);
  expect(table("day;low;high\n01.02.2024;1;2").column(1)).toEqual([2]);
  expect(table("plant\nAngra\nItaipu").text(1, "plant")).toBe("Itaipu");
});

test("a row named with a number sign is no comment, and a total is there by name", () => {
  const units = table("unit,size\n#1,5\n#2,7\nTotal,12");
  expect(units.rowNames).toEqual(["#1", "#2"]);
  expect(units.number("total", "size")).toBe(12);
  expect(table("Werk;Größe\nA;5\nSumme;5").column("größe")).toEqual([5]);
});

test("a missing value is an error unless the model says what it stands for", () => {
  const text = "year;jan;feb\n1982;1.5;2\n1983;NA;";
  const years = table(text, { rowNames: true });
  expect(years.rowNames.filter((year) => years.has(year, "jan"))).toEqual(["1982"]);
  expect(() => years.row("1983")).toThrow('t.csv:3, column "jan": expected a number, but the value is missing (NA).');
  expect(table(text.replace("1982", "1982.0"), { rowNames: true }).number("1982", "feb")).toBe(2);
  expect(table(text, { missing: 0 }).row(1)).toEqual([1983, 0, 0]);
});

test.each([
  ["", "t.csv: the file holds no table."],
  ["a,b\n", "t.csv:1: there are no rows under this header."],
  ["a,b\n1,2\n\n3,x", 't.csv:4, column "b": expected a number, got "x".'],
  ["0.1,0.2x\n0.3,0.4", 't.csv:1, column 2: expected a number, got "0.2x".'],
  ["#DIV/0!,0.2\n0.3,0.4", 't.csv:1, column 1: expected a number, got "#DIV/0!".'],
  ["u\n#REF!\n0.3", 't.csv:2, column "u": expected a number, got "#REF!".'],
  ["u\nabout 0.1\n0.3", 't.csv:2, column "u": expected a number, got "about 0.1".'],
  ["0.1,oops\n0.3,0.4", 't.csv:1: is "0.1 oops" a header or a row?'],
  ["[0.1],0.2\n0.3,0.4", 't.csv:1, column 1: expected a number, got "[0.1]".'],
  ["a,b\n1,50¢\n2,$1", 't.csv:2, column "b": expected a number, got "50¢".'],
  ["a,b\n1,(-5.0)\n2,1", 't.csv:2, column "b": expected a number, got "(-5.0)".'],
  ["a,b\nA,unknown\nB,1", 't.csv:2, column "b": expected a number, got "unknown".'],
  ['a,b\n"$1,200",3', '"$1,200" is 1.2 or 1200'],
  ["x,y\n0.1 m,2\n0.3 m,4", 't.csv:2, column "x": expected a number, got "0.1 m".'],
  ["a\tb\n1.200\t3", '"1.200" is 1.2 or 1200'],
  ['a,b\n"1,200",3', '"1,200" is 1.2 or 1200'],
  ["a;b;c\n1,200;1.1;2,5\n3;1.2;4", '"1,200" is 1.2 or 1200'],
  ["a,b\n1,2\n3,4,5", "t.csv:3: this row ends at column 3, but line 1 at column 2."],
  ["0.1,0.2\n0.3\n0.5,0.6", "t.csv:2: this row ends at column 1, but line 1 at column 2."],
  ['a,b\n1,2\n"3,4\n5,6', "t.csv:3: a quotation mark is not closed."],
  ["12,5\n13,75", 't.csv:1: is "12,5" two numbers, or one with a decimal comma?'],
  ["a;b\n1.200;3", 't.csv:2, column "a": the file does not show whether "1.200" is 1.2 or 1200.'],
  ["a;b\n1,5;2,5\n0.5;1", 't.csv:3, column "a": "0.5" does not fit the decimal mark of this file, which is ",".'],
])("%j is refused with the place and the cause", (text, message) => {
  expect(() => table(text).matrix()).toThrow(message);
});

test("options settle what is ambiguous", () => {
  expect(table("a;b\n1.200;3", { decimal: "," }).row(0)).toEqual([1200, 3]);
  expect(table("a;b\n1.200;3", { decimal: "." }).row(0)).toEqual([1.2, 3]);
  expect(table("12,5\n13,75", { decimal: "," }).column(0)).toEqual([12.5, 13.75]);
  expect(table("12,5\n13,75", { delimiter: "," }).column(1)).toEqual([5, 75]);
  expect(table("0,1,2\n5,6,7", { header: true }).matrix()).toEqual([[5, 6, 7]]);
});

test("a wrong name or index is answered with the right ones", () => {
  const plants = table("plant,cost,Cost,size\nA,1,2,3");
  expect(plants.number("a", "Cost")).toBe(2);
  expect(plants.text(0, "plant")).toBe("A");
  expect(() => plants.column("COST")).toThrow('t.csv: 2 columns are named "COST".');
  expect(() => plants.column("sise")).toThrow('t.csv: unknown column "sise". Did you mean "size"?');
  expect(() => plants.row(1)).toThrow("t.csv: there is no row 1; the rows are 0 to 0.");
});

describe("a row with more cells than the header", () => {
  const commas = "day,demand\nMon,80,5\nTue,95,25\nWed,120,75";

  test("is not taken for R's row names where decimal commas explain it too", () => {
    expect(() => table(commas)).toThrow(/^t\.csv:2: .*"80,5" one number with a decimal comma, or two.* "decimal"/);
    expect(() => table(commas, { rowNames: true })).toThrow("decimal comma");
    expect(() => table("id,demand\n1,80,5\n2,95,25")).toThrow("decimal comma");
    expect(() => table("day,demand\nMon,1,200.5\nTue,2,300.25")).toThrow('"1,200.5" one number with a comma between');
  });

  test.each(["Mon,(80,5)\nTue,95,25", "Mon,($1,200,000)\nTue,1,300,500"])("does not make a header of %j", (text) => {
    expect(table(text).rowCount).toBe(2);
    expect(() => table(text).matrix()).toThrow(/^t\.csv:1, column 2: expected a number/);
  });

  test("is read either way on request", () => {
    expect(table(commas, { decimal: "," }).column("demand")).toEqual([80.5, 95.25, 120.75]);
    expect(table(commas, { decimal: "." }).row("Tue")).toEqual([95, 25]);
    expect(table("day,a,b\nMon,80,5,1,5\nTue,95,2", { decimal: "," }).matrix().flat()).toEqual([80.5, 1.5, 95, 2]);
  });

  test("is R's where a decimal point rules the commas out", () => {
    expect(table("cost,size\nA,1.5,1200\nB,2,30").row("B")).toEqual([2, 30]);
  });

  test("is refused where its commas can be joined in two ways", () => {
    expect(() => table("day,a,b\nMon,1,2\nTue,3,4,5", { decimal: "," })).toThrow(/t\.csv:3: .* with semicolons/);
    expect(() => table("day,a\nMon,1\nTue,3,4")).toThrow(/t\.csv:3: .* set the option "decimal" to ","/);
  });
});

describe("a last row", () => {
  const days = "day,demand\nMon,80\nTue,95\nWed,120\n";

  test.each([
    [`${days}Average,98.3`, "mean"],
    [`${days}Durchschnitt,98`, "mean"],
    [`${days},295`, "sum"],
    [`${days}Total demand:,295`, "sum"],
    ["id,name,demand\n1,a,80\n2,b,95\n3,c,120\n,Total,295", "sum"],
    ["demand,note\n80,\n95,\n120,\n295,sum", "sum"],
    ["day,price,demand\nMon,2,80\nTue,3,95\nWed,7,120\nTotal,4.36,295", "sum"],
    ["day,demand\nMon,80\nTue,95\nWed,120\nTotal,296", "sum"],
  ])("of %j is left out, with a warning", (text, kind) => {
    expect(table(text).column("demand")).toEqual([80, 95, 120]);
    expect(table(text).warnings).toEqual([expect.stringMatching(`^t.csv:5: .* the ${kind} .* left out.* "totals"`)]);
    expect(table(text, { totals: true })).toMatchObject({ rowCount: 3, warnings: [] });
    expect(table(text, { totals: false })).toMatchObject({ rowCount: 4, warnings: [] });
  });

  test.each([
    [`${days}Brazil,295`, "though it is the sum"],
    [`${days}Prosjek,98.33`, "though it is the mean"],
    ["demand\n80\n95\n120\n295", "though it is the sum"],
    ["year,demand\n2020,80.1\n2021,95.1\n2022,120.1\n2023,295.4", "though it is the sum"],
    ["day,size,price,share\nA,1,10,0.5\nB,2,20,0.7\nC,4,40,0.1\nAll,7,30,0.33", "though it is the sum"],
    ["firm,sales,sites\nA,10,2\nB,7,4\nC,30,3\nTotal,12,3", "is read as data"],
    [`${days}Total,130`, "is named like a total, but is read as data"],
  ])("of %j stays, with a warning", (text, warning) => {
    expect(table(text)).toMatchObject({ rowCount: 4, warnings: [expect.stringMatching(`^t.csv:5: .*${warning}`)] });
    expect(table(text, { totals: true })).toMatchObject({ rowCount: 3, warnings: [] });
  });

  test.each([`${days}Thu,100`, `${days}TotalEnergies,130`, "n,cap\n1,5\n2,5\n3,5", "a,b\nA,0\nB,0\nC,0"])(
    "of %j is data like any other",
    (text) => expect(table(text)).toMatchObject({ rowCount: text.split("\n").length - 1, warnings: [] }),
  );

  test("is data if the hours go on through it, and only some of its numbers are means", () => {
    const profile = "hour,price,demand\n0,62,900\n1,95,1200\n2,83,900\n3,70,600\n4,62,900";
    expect(table(profile)).toMatchObject({ rowCount: 5, warnings: [] });
  });

  test("is found under another, whatever their labels", () => {
    expect(table(`${days}All,295\nPer day,98.3`).warnings.join()).toMatch(/"All 295" .* sum.*"Per day 98.3" .* mean/);
  });

  test("is compared in a column that counts 1, 2, 3 only if there is no other", () => {
    expect(table("firm,size\nA,1\nB,2\nTotal,3").rowCount).toBe(2);
    expect(table("id,firm,size\n1,A,80\n2,B,95\n3,Total,120").rowCount).toBe(3);
  });

  test("that has no name leaves the others theirs", () => {
    expect(table(`${days},295`).rowNames).toEqual(["Mon", "Tue", "Wed"]);
  });
});

test.each([
  ["a,b\nTotal,3\nA,1\nB,2.5", 3, 't.csv:2: "Total 3" is named like a total'],
  ["fuel,cost\nGas,3\n#2 oil,4", 1, 't.csv:3: "#2 oil 4" starts with #, so it is a comment'],
  ["fuel,cost,kind\nGas,3,a\n#2 oil,4,b", 1, 't.csv:3: "#2 oil 4 b" starts with #'],
  ["A,NA\nB,2.5", 1, 't.csv:1: "A NA" is read as the header'],
  ["1/2,1/2\n0.25,0.75", 1, 't.csv:1: "1/2 1/2" is read as the header'],
  ["a,b\nA,80\nB,95\nAll,175\nSource: ours,", 4, 't.csv:4: "All 175" is read as data, though it is the sum'],
  ["A,\nB,2.5\nC,4", 2, 't.csv:1: "A" is read as a title'],
  ["day,demand\n,loaves\nMon,80", 1, 't.csv:2: "loaves" is read as units'],
  ["u1,u2\n-,-\n0.5,0.25", 1, 't.csv:2: "- -" is read as units'],
  ["price,$10,$20\nA,1,2", 1, 't.csv:1: "price $10 $20" is read as the header'],
  ["a,b\nA,$3\nB,4 €", 2, 't.csv:3: "4 €" stands under amounts in $'],
])("%j has %i rows, and says what it assumed", (text, rowCount, warning) => {
  expect(table(text)).toMatchObject({ rowCount, warnings: [expect.stringContaining(warning)] });
});

test.each([
  "u1,u2\n1/2,1/2\n0.25,0.75",
  "a,b\nn/d,n/d\n1,2",
  "a,b\n<5%,$12k\n1,2",
  "a,b\n5 kg,20°\n1,2",
  "a,b\n#N/D,1\n1,2",
  "price\n50¢\n$1",
  "demand\nunknown\n5",
  "demand\n5\n#N/D",
  "demand\n5\n#¡VALOR!",
])("a value of %j that is no number passes for no unit, heading or comment", (text) => {
  expect(table(text).rowCount).toBe(2);
  expect(() => table(text).matrix()).toThrow(/^t\.csv:[23], column .* expected a number/);
});

test.each(["1/h,1000 t", "2015 USD/t,10^6 m³/s", "m3,$1000/t"])("%j are units, for all their digits", (units) => {
  expect(table(`a,b\n${units}\n1,2`)).toMatchObject({ rowCount: 1, warnings: [] });
});

test.each(["1000 EUR,MW", "$000,", "2015 USD,[t]"])("%j is not guessed to be units or amounts", (units) => {
  const text = `plant,cost,size\n,${units}\nA,1,2`;
  expect(() => table(text)).toThrow(/^t\.csv:2: is .* a row of units, or of amounts\? .* "units"/);
  expect(table(text, { units: true }).column("cost")).toEqual([1]);
  expect(table("plant,cost\nA,$1000\nB,500").column("cost")).toEqual([1000, 500]);
});

describe("a title with as many words as there are columns", () => {
  test.each(["x weight", "u1 u2", "month MW"])("is not guessed to be the header over %j", (header) => {
    const text = `Some points\n${header}\n0.25 0.5`;
    expect(() => table(text)).toThrow(/^t\.csv:2: is .* units, or the header\? .* with #.* "units"/);
    expect(table(`# ${text}`).columnNames).toEqual(header.split(" "));
    expect(table(text, { units: true }).columnNames).toEqual(["Some", "points"]);
  });

  test("is no cause to doubt plain units", () => {
    expect(table("load price\nMW $/MWh\n5 7")).toMatchObject({ columnNames: ["load", "price"], warnings: [] });
  });

  test("leaves a column its heading `unit`", () => {
    expect(table("Plants, by cost\nunit,cost\nA,1").columnNames).toEqual(["cost"]);
    expect(table("Power plants\nunit cost\nA 1").warnings).toEqual([expect.stringContaining("may be the header")]);
  });
});

test("amounts in a lone column, a dash for 0, and brackets that only number the rows", () => {
  expect(table("price\n21,49 €\n(37,8)").column("price")).toEqual([21.49, -37.8]);
  expect(table("price\n$ 21.49\n$ -\n(5)\n(2.5%)").column("price")).toEqual([21.49, 0, -5, -0.025]);
  expect(table("row,(1),(2)\n(1),5,6\n(2),7,9").number("(2)", "(1)")).toBe(7);
});

test.each(["\t", " "])("currencies may name the rows, before %j", (gap) => {
  const rates = table(["currency", "rate\nEUR", "1.08\nCHF", "1.12"].join(gap));
  expect([rates.number("CHF", "rate"), rates.warnings]).toEqual([1.12, []]);
});

test("a column is found by its heading and by its unit, and the option settles which a line is", () => {
  for (const name of ["demand", "MW"]) expect(table("demand\nMW\n5\n7").column(name)).toEqual([5, 7]);
  expect(table("a,b\nA,few\nB,1", { units: true })).toMatchObject({ rowNames: ["B"], warnings: [] });
  expect(table("a,b\n,MW\nB,1", { units: false }).text(0, "b")).toBe("MW");
});

test("a mutated table gives numbers, or a message with its file, and loses no row without a word", () => {
  const rows = ["A,$1.50,1200", "B,(0.25),30", 'C,2,"1,000"', "D,7,15"];
  const words = ["", "Total", "#", '"', ",", ";", "(", "€", "-", "NA", "1,5", "[MW]", "\n", "1e999", "0", " "];
  let read = 0;
  for (let seed = 0; seed < sized(1500, 100_000); seed++) {
    const random = randomStream(["tables", seed]);
    const below = (count: number) => Math.floor(random.uniform() * count);
    const cells = ["plant,cost,size", ",$/MWh,MW", ...rows, "Total,10.25,2245"].map((line) => line.split(","));
    for (let left = 1 + below(3); left > 0; left--) cells[below(7)].splice(below(3), below(2), words[below(16)]);
    const text = cells.join("\n");
    try {
      const found = table(text, { missing: 0, decimal: [undefined, ".", ","][below(3)] });
      expect(found.matrix().flat().some(Number.isNaN), text).toBe(false);
      // A comment with no number in it is no row.
      const remarks = text.match(/^#[^\d\n]*$/gm)?.length ?? 0;
      if (found.warnings.length === 0) expect(found.rowCount, text).toBeGreaterThanOrEqual(5 - remarks);
      read++;
    } catch (error) {
      if (!isInputError(error)) throw error;
      expect(error.message, text).toMatch(/^t\.csv(:[1-9]\d*)?[:,] (?!.*undefined)/);
    }
  }
  expect(read).toBeGreaterThan(30);
});

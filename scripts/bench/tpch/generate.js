// Data with the sizes, value lists and distributions that the TPC-H specification gives. The random numbers and the
// comments' text are our own, so the answers differ from the official ones, and results are not TPC-H results.
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';

const words = (text) => text.split(' ');

const REGIONS = ['AFRICA', 'AMERICA', 'ASIA', 'EUROPE', 'MIDDLE EAST'];
const NATIONS =
  'ALGERIA,ARGENTINA,BRAZIL,CANADA,EGYPT,ETHIOPIA,FRANCE,GERMANY,INDIA,INDONESIA,IRAN,IRAQ,JAPAN,JORDAN,KENYA,MOROCCO,MOZAMBIQUE,PERU,CHINA,ROMANIA,SAUDI ARABIA,VIETNAM,RUSSIA,UNITED KINGDOM,UNITED STATES'.split(
    ',',
  );
const NATION_REGIONS = '0111403322442400012342331';
const COLOURS = words(
  `almond antique aquamarine azure beige bisque black blanched blue blush brown burlywood burnished chartreuse chiffon
chocolate coral cornflower cornsilk cream cyan dark deep dim dodger drab firebrick floral forest frosted gainsboro ghost
goldenrod green grey honeydew hot indian ivory khaki lace lavender lawn lemon light lime linen magenta maroon medium
metallic midnight mint misty moccasin navajo navy olive orange orchid pale papaya peach peru pink plum powder puff purple
red rose rosy royal saddle salmon sandy seashell sienna sky slate smoke snow spring steel tan thistle tomato turquoise
violet wheat white yellow`.replaceAll('\n', ' '),
);
const TYPE_PARTS = [
  'STANDARD SMALL MEDIUM LARGE ECONOMY PROMO',
  'ANODIZED BURNISHED PLATED POLISHED BRUSHED',
  'TIN NICKEL BRASS STEEL COPPER',
].map(words);
const CONTAINER_PARTS = ['SM LG MED JUMBO WRAP', 'CASE BOX BAG JAR PKG PACK CAN DRUM'].map(words);
const SEGMENTS = words('AUTOMOBILE BUILDING FURNITURE MACHINERY HOUSEHOLD');
const PRIORITIES = ['1-URGENT', '2-HIGH', '3-MEDIUM', '4-NOT SPECIFIED', '5-LOW'];
const INSTRUCTIONS = ['DELIVER IN PERSON', 'COLLECT COD', 'NONE', 'TAKE BACK RETURN'];
const MODES = ['REG AIR', 'AIR', 'RAIL', 'SHIP', 'TRUCK', 'MAIL', 'FOB'];
const COMMENT_WORDS = words(
  `special requests pending packages unusual accounts express deposits the a of and near after before beside under over
crates pallets ledgers invoices parcels drivers depots routes harbours wagons arrive wait settle gather drift return stall
move late early quiet heavy fragile sealed spare mixed daily slowly gently rarely often`.replaceAll('\n', ' '),
);
const ADDRESS_CHARACTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789, '];

const MILLISECONDS_PER_DAY = 86_400_000;
const dayNumber = (date) => (Date.parse(date) - Date.parse('1992-01-01')) / MILLISECONDS_PER_DAY;
const [TODAY, LAST_DAY] = [dayNumber('1995-06-17'), dayNumber('1998-12-31')];
const DATES = Array.from({ length: LAST_DAY + 1 }, (_, day) =>
  new Date(Date.parse('1992-01-01') + day * MILLISECONDS_PER_DAY).toISOString().slice(0, 10),
);

/** Marsaglia's xorshift, so that every run has the same data. */
let state = 19920101;
function between(low, high) {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return low + Math.floor(((state >>> 0) / 2 ** 32) * (high - low + 1));
}

const oneOf = (list) => list[between(0, list.length - 1)];
const several = (count, make) => Array.from({ length: count }, make);
const money = (cents) => (cents / 100).toFixed(2);
const numbered = (prefix, number) => `${prefix}#${String(number).padStart(9, '0')}`;
const address = () => `${several(between(9, 39), () => oneOf(ADDRESS_CHARACTERS)).join('')}x`;
const phone = (nation) => `${nation + 10}-${between(100, 999)}-${between(100, 999)}-${between(1000, 9999)}`;
const balance = () => money(between(-99_999, 999_999));
const retailCents = (part) => 90_000 + (Math.floor(part / 10) % 20_001) + 100 * (part % 1000);

const PROSE = several(1 << 20, () => oneOf(COMMENT_WORDS)).join(' ');

function comment(shortest, longest) {
  const start = between(0, PROSE.length - longest);
  return PROSE.slice(start, start + between(shortest, longest));
}

function supplierComment() {
  const chance = between(1, 10_000);
  return chance > 10
    ? comment(25, 100)
    : `${comment(5, 30)} Customer ${comment(5, 30)} ${chance > 5 ? 'Complaints' : 'Recommends'}`;
}

function partName() {
  const chosen = new Set();
  while (chosen.size < 5) chosen.add(oneOf(COLOURS));
  return [...chosen].join(' ');
}

/** Each part has four suppliers. */
const supplierOf = (part, which, { suppliers }) =>
  ((part + which * (Math.floor(suppliers / 4) + Math.floor((part - 1) / suppliers))) % suppliers) + 1;

function* order(number, sizes) {
  // Only the first 8 of every 32 keys are used, and no third customer has orders.
  const key = Math.floor(number / 8) * 32 + (number % 8) + 1;
  const drawn = between(1, sizes.customers);
  const ordered = between(0, LAST_DAY - 151);
  const statuses = new Set();
  let totalCents = 0;
  for (let line = 1, lines = between(1, 7); line <= lines; line++) {
    const [part, quantity, discount, tax] = [between(1, sizes.parts), between(1, 50), between(0, 10), between(0, 8)];
    const [cents, shipped] = [quantity * retailCents(part), ordered + between(1, 121)];
    const [received, status] = [shipped + between(1, 30), shipped > TODAY ? 'O' : 'F'];
    const amounts = [quantity, money(cents), money(discount), money(tax)];
    const dates = [shipped, ordered + between(30, 90), received].map((day) => DATES[day]);
    const returned = received <= TODAY ? oneOf('RA') : 'N';
    const shipping = [oneOf(INSTRUCTIONS), oneOf(MODES), comment(10, 43)];
    yield [
      'lineitem',
      key,
      part,
      supplierOf(part, between(0, 3), sizes),
      line,
      ...amounts,
      returned,
      status,
      ...dates,
      ...shipping,
    ];
    statuses.add(status);
    totalCents += Math.round((cents * (100 + tax) * (100 - discount)) / 10_000);
  }
  const [customer, status] = [
    drawn % 3 === 0 ? drawn - between(1, 2) : drawn,
    statuses.size > 1 ? 'P' : [...statuses][0],
  ];
  const clerk = numbered('Clerk', between(1, sizes.clerks));
  yield [
    'orders',
    key,
    customer,
    status,
    money(totalCents),
    DATES[ordered],
    oneOf(PRIORITIES),
    clerk,
    0,
    comment(19, 78),
  ];
}

/** Rows, each after the name of its table. */
function* rows(scale) {
  const scaled = (count) => Math.ceil(count * scale);
  const sizes = { suppliers: scaled(10_000), parts: scaled(200_000), customers: scaled(150_000), clerks: scaled(1000) };
  for (const [key, name] of REGIONS.entries()) yield ['region', key, name, comment(31, 115)];
  for (const [key, name] of NATIONS.entries()) yield ['nation', key, name, NATION_REGIONS[key], comment(31, 114)];
  for (let key = 1; key <= sizes.suppliers; key++) {
    const nation = between(0, NATIONS.length - 1);
    yield ['supplier', key, numbered('Supplier', key), address(), nation, phone(nation), balance(), supplierComment()];
  }
  for (let key = 1; key <= sizes.customers; key++) {
    const nation = between(0, NATIONS.length - 1);
    yield [
      'customer',
      key,
      numbered('Customer', key),
      address(),
      nation,
      phone(nation),
      balance(),
      oneOf(SEGMENTS),
      comment(29, 116),
    ];
  }
  for (let key = 1; key <= sizes.parts; key++) {
    const maker = between(1, 5);
    const [type, container] = [TYPE_PARTS, CONTAINER_PARTS].map((parts) => parts.map(oneOf).join(' '));
    yield [
      'part',
      key,
      partName(),
      `Manufacturer#${maker}`,
      `Brand#${maker}${between(1, 5)}`,
      type,
      between(1, 50),
      container,
      money(retailCents(key)),
      comment(5, 22),
    ];
    // At small scales the formula can give a part the same supplier twice.
    for (const supplier of new Set(several(4, (_, which) => supplierOf(key, which, sizes)))) {
      yield ['partsupp', key, supplier, between(1, 9999), money(between(100, 100_000)), comment(49, 198)];
    }
  }
  for (let number = 0; number < scaled(1_500_000); number++) yield* order(number, sizes);
}

export const fileOf = (folder, table) => join(folder, `${table}.tsv`);

const LINES_PER_WRITE = 4096;

/** Writes a file for each table, in COPY's text format. */
export function generate(folder, scale) {
  const outputs = new Map();
  const flush = ({ file, lines }) => writeSync(file, lines.splice(0).join(''));
  for (const [table, ...values] of rows(scale)) {
    if (!outputs.has(table)) outputs.set(table, { file: openSync(fileOf(folder, table), 'w'), lines: [] });
    if (outputs.get(table).lines.push(`${values.join('\t')}\n`) === LINES_PER_WRITE) flush(outputs.get(table));
  }
  for (const output of outputs.values()) {
    flush(output);
    closeSync(output.file);
  }
}

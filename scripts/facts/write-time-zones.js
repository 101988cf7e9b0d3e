// Usage: node scripts/facts/write-time-zones.js SHARE_DIR
// Reads the IANA zones (compiled TZif files, public domain) and the abbreviation sets of a PostgreSQL installation,
// such as the embedded one. Node's Intl cannot stand in: it has neither abbreviations nor the daylight-saving flag.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const HEADER_SIZE = 44;

function readCounts(file, start) {
  const [utc, standard, leaps, times, states, characters] = [0, 1, 2, 3, 4, 5].map((index) =>
    file.readUInt32BE(start + 20 + index * 4),
  );
  return { utc, standard, leaps, times, states, characters };
}

/** RFC 8536. Each transition is the base-36 seconds since the one before, then its state as a capital letter. */
function readZone(file) {
  const old = readCounts(file, 0);
  const second = HEADER_SIZE + old.times * 5 + old.states * 6 + old.characters + old.leaps * 8 + old.standard + old.utc;
  const counts = readCounts(file, second);
  const timesAt = second + HEADER_SIZE;
  const indexesAt = timesAt + counts.times * 8;
  const statesAt = indexesAt + counts.times;
  const namesAt = statesAt + counts.states * 6;
  const states = Array.from({ length: counts.states }, (_, index) => {
    const at = statesAt + index * 6;
    const nameAt = namesAt + file[at + 5];
    return `${file.toString('latin1', nameAt, file.indexOf(0, nameAt))},${file.readInt32BE(at)},${file[at + 4]}`;
  });
  let transitions = '';
  let previous = 0;
  for (let index = 0; index < counts.times; index++) {
    const time = Number(file.readBigInt64BE(timesAt + index * 8));
    if (!Number.isSafeInteger(time)) continue;
    transitions += (time - previous).toString(36) + String.fromCharCode(65 + file[indexesAt + index]);
    previous = time;
  }
  return { states: states.join(' '), transitions, rule: file.toString('latin1').split('\n').at(-2) };
}

function readZones(directory) {
  const zones = new Map();
  for (const name of readdirSync(directory, { recursive: true }).sort()) {
    const path = join(directory, name);
    if (!statSync(path).isFile()) continue;
    const zone = readZone(readFileSync(path));
    const key = JSON.stringify(zone);
    if (!zones.has(key)) zones.set(key, { names: [], ...zone });
    zones.get(key).names.push(name);
  }
  return [...zones.values()];
}

function readAbbreviations(directory, set) {
  const lines = readFileSync(join(directory, set), 'utf8').split('\n');
  return lines.flatMap((line) => {
    const [name, meaning, flag] = line.replace(/#.*/, '').trim().split(/\s+/);
    if (!meaning || name.startsWith('@')) return [];
    return /^[-+\d]/.test(meaning)
      ? { set, name, offset: Number(meaning), dst: flag === 'D' }
      : { set, name, zone: meaning };
  });
}

function writeFacts(name, rows) {
  const lines = rows.map((row) => JSON.stringify(row)).join(',\n');
  writeFileSync(
    new URL(`../../src/engine/facts/${name}.json`, import.meta.url),
    `{"usual":{},"rows":[\n${lines}\n]}\n`,
  );
}

const [share] = process.argv.slice(2);
if (!share) {
  console.error('usage: node scripts/facts/write-time-zones.js SHARE_DIR');
  process.exit(2);
}
writeFacts('time-zones', readZones(join(share, 'timezone')));
writeFacts(
  'time-zone-abbreviations',
  ['Default', 'Australia', 'India'].flatMap((set) => readAbbreviations(join(share, 'timezonesets'), set)),
);

// The list of steps in report.html. All text enters the page as text nodes, and only a page of steps is drawn at a time.
const PAGE_SIZE = 50;

const { causes, sessions } = JSON.parse(document.getElementById('data').textContent);
const [form, list, count, more] = ['filters', 'list', 'count', 'more'].map((id) => document.getElementById(id));

const entries = sessions.flatMap((session) => {
  const byId = new Map(session.steps.map((step) => [step.id, step]));
  return session.steps.map((step) => ({ session, step, root: byId.get(step.blockedBy) ?? step }));
});
let chosenCause;
let found = [];

function element(name, className, ...children) {
  const node = document.createElement(name);
  if (className) node.className = className;
  node.append(...children.flat().filter((child) => child !== undefined && child !== false));
  return node;
}

function searchText(entry) {
  const { id, sql, reason, notes, difference } = entry.step;
  entry.text ??= [entry.session.id, id, sql, reason, notes, ...Object.values(difference ?? {})].join(' ').toLowerCase();
  return entry.text;
}

function isWanted(entry, { verdict, kind, layer, client, words }) {
  const { step, session, root } = entry;
  return (
    (!verdict || step.verdict === verdict || (verdict === 'failing' && /differ|blocked/.test(step.verdict))) &&
    (!kind || root.difference?.kind === kind) &&
    (!layer || step.layer === layer) &&
    (!client || session.client === client) &&
    (!chosenCause || (root.difference?.kind === chosenCause.kind && root.difference.cause === chosenCause.cause)) &&
    words.every((word) => searchText(entry).includes(word))
  );
}

/** A cell, marked if the other side's is different. In a long one, the stretch that differs is marked more strongly. */
function cell(value, other) {
  const node = element('td', value === other ? '' : 'changed');
  if (value === null) node.append(element('i', 'quiet', 'NULL'));
  else if (typeof other !== 'string' || value === other || value.length < 16) node.append(value);
  else {
    let [start, end] = [0, 0];
    while (value[start] === other[start]) start++;
    while (end < Math.min(value.length, other.length) - start && value.at(-1 - end) === other.at(-1 - end)) end++;
    const stop = value.length - end;
    node.append(value.slice(0, start), element('mark', '', value.slice(start, stop)), value.slice(stop));
  }
  return node;
}

function side(title, columns, rows, others) {
  const heading =
    columns &&
    element(
      'tr',
      '',
      columns.map((name) => element('th', '', name)),
    );
  const body = rows.map((row, index) =>
    element(
      'tr',
      '',
      row.map((value, column) => cell(value, others[index]?.[column])),
    ),
  );
  const content = rows.length > 0 ? element('table', '', heading, body) : element('p', 'quiet', 'Nothing');
  return element('div', `side ${title.toLowerCase()}`, element('h3', '', title), element('div', 'scroll', content));
}

function command(text) {
  const code = element('code', '', text);
  const copy = element('button', '', 'Copy');
  copy.addEventListener('click', async () => {
    getSelection().selectAllChildren(code);
    await navigator.clipboard?.writeText(text).catch(() => {});
  });
  return element('p', 'command', code, copy);
}

function explanation({ session, step, root }) {
  const { sql, parameters, difference, reason, notes = [], known } = step;
  const remarks = [
    parameters && `Parameters: ${parameters.map((value) => value ?? 'NULL').join(', ')}`,
    root !== step && `Blocked by ${root.id}: ${root.sql.slice(0, 200)}`,
    difference && `${difference.kind}: ${difference.cause}${difference.detail ? ` (${difference.detail})` : ''}`,
    known && `Known difference${known.reason ? `: ${known.reason}` : ''}`,
    reason,
    ...notes,
  ];
  const { columns, expected, actual } = difference ?? {};
  return element(
    'div',
    'explanation',
    element('pre', '', sql),
    remarks.filter(Boolean).map((text) => element('p', '', text)),
    difference &&
      element(
        'div',
        'sides',
        side('Reference', columns, expected, actual),
        side('Candidate', columns, actual, expected),
      ),
    command(session.reproduce),
  );
}

function stepView(entry, isOpen) {
  const { session, step } = entry;
  const where = `${session.id}${step.line ? `:${step.line}` : ''} · ${step.id}${step.known ? ' · known' : ''}`;
  const label = step.verdict === 'differ' ? step.difference.kind : step.verdict;
  const summary = element(
    'summary',
    '',
    element('span', `tag ${step.verdict}`, label),
    element('code', '', step.sql.slice(0, 200)),
    element('span', 'quiet', where),
  );
  const view = element('details', 'step', summary);
  const fill = () => view.childElementCount === 1 && view.append(explanation(entry));
  view.addEventListener('toggle', fill);
  view.open = isOpen;
  if (isOpen) fill();
  return view;
}

function showMore() {
  const from = list.childElementCount;
  list.append(...found.slice(from, from + PAGE_SIZE).map((entry, index) => stepView(entry, from + index < 3)));
  more.hidden = list.childElementCount >= found.length;
  return list.children[from];
}

function search() {
  const filters = Object.fromEntries(new FormData(form));
  filters.words = filters.text.toLowerCase().split(/\s+/).filter(Boolean);
  found = entries.filter((entry) => isWanted(entry, filters));
  const cause = chosenCause ? ` with the cause “${chosenCause.cause}”` : '';
  count.textContent = `${found.length.toLocaleString('en-US')} ${found.length === 1 ? 'step' : 'steps'}${cause}`;
  list.replaceChildren();
  showMore();
}

form.addEventListener('input', search);
form.addEventListener('submit', (event) => event.preventDefault());
form.addEventListener('reset', () => {
  chosenCause = undefined;
  // The fields get their defaults only after this event.
  setTimeout(search);
});
more.addEventListener('click', () => showMore()?.firstChild.focus());
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === form.elements.text) return;
  event.preventDefault();
  form.elements.text.focus();
});
for (const button of document.querySelectorAll('[data-filter]')) {
  button.addEventListener('click', () => {
    form.reset();
    if (button.dataset.filter === 'cause') chosenCause = causes[button.value];
    else form.elements[button.dataset.filter].value = button.value;
    search();
    document.querySelector('#steps h2').focus();
    document.getElementById('steps').scrollIntoView();
  });
}
search();

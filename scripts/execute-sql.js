import { connect } from '../src/wire/connection.ts';

/** Runs SQL on a connection of its own, and returns the rows as text. Throws on the server's error. */
export async function execute(address, sql) {
  const connection = await connect(address);
  const rows = [];
  try {
    await new Promise((resolve, reject) => {
      connection.listen({
        message(message) {
          if (message.kind === 'DataRow') rows.push(message.values.map((value) => value?.toString() ?? null));
          if (message.kind === 'ErrorResponse') reject(new Error(`${message.fields.C}: ${message.fields.M}`));
          if (message.kind === 'ReadyForQuery') resolve();
        },
        close: (cause) => reject(cause ?? new Error('the server closed the connection')),
      });
      connection.send([{ kind: 'Query', sql }]);
    });
    return rows;
  } finally {
    connection.close();
  }
}

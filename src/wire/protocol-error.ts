/** The peer sent bytes that the protocol does not allow, and the connection cannot go on. */
export class ProtocolError extends Error {
  override readonly name = 'ProtocolError';
}

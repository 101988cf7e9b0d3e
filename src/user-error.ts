/** A fault in the user's input or surroundings. The command line prints its message alone and exits with status 2. */
export class UserError extends Error {
  override readonly name = 'UserError';
}

// The parse tree's node types. A zero, a false or an empty list is omitted from the tree; `location` counts UTF-8 bytes.
export type * from 'libpg-query';

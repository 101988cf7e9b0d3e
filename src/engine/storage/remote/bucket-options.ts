import { PgError } from '../../errors.ts';
import type { Options } from '../../schema/object-base.ts';

/** Where a server's objects are, and the only credentials that are ever used for them. */
export interface BucketAddress {
  /** Ends in a slash. */
  readonly url: string;
  readonly region: string;
  readonly id: string;
  readonly secret: string;
}

const OPTION_NAMES = ['location', 'id', 'secret', 'endpoint'];
const LOCATION = /^s3:\/\/([a-z\d][a-z\d.-]*):([a-z\d-]+)\/?$/;

const invalid = (message: string) => new PgError('fdw_invalid_attribute_value', message);

/** Reads, and so validates, the options of CREATE SERVER. */
export function bucketAddressOf(options: Options = []): BucketAddress {
  const given = new Map(
    options.map((option) => [option.slice(0, option.indexOf('=')), option.slice(option.indexOf('=') + 1)]),
  );
  for (const name of given.keys()) {
    if (OPTION_NAMES.includes(name)) continue;
    throw new PgError('fdw_invalid_option_name', `invalid option "${name}"`, {
      hint: `Valid options are: ${OPTION_NAMES.join(', ')}.`,
    });
  }
  const [location, id, secret] = ['location', 'id', 'secret'].map((name) => {
    const value = given.get(name);
    if (!value) throw new PgError('fdw_option_name_not_found', `option "${name}" is required`);
    return value;
  });
  const [, bucket, region] = LOCATION.exec(location) ?? [];
  if (!bucket) throw invalid(`location "${location}" is not of the form s3://bucket:region`);
  const endpoint = given.get('endpoint') ?? `https://s3.${region}.amazonaws.com`;
  if (!/^https?:\/\/[^@?#]+$/.test(endpoint) || !URL.canParse(endpoint))
    throw invalid('endpoint must be an http or https URL');
  return { url: `${endpoint.replace(/\/+$/, '')}/${bucket}/`, region, id, secret };
}

cases:
  - name: strings count characters
    steps: |
      select length(s), octet_length(s), reverse(s), left(s, 2), right(s, -1), substr(s, 0, 3), strpos(s, 'b'), lpad(s, 7, '😀x'), rpad(s, 2),
        overlay(s placing '-' from 2), translate(s, '😀a', 'é'), btrim(s, '😀c'), ascii(s), s::varchar(2), s::char(6), s like '_a%'
        from unnest(array['', 'abc', '😀aéb😁']) s;
      select s from unnest(array['😀', U&'\FFFD', 'z', 'Z', 'é']) s order by s;
      select substr('abc', 1, -1);
      select chr(55296);
      select split_part('a,b,c', ',', -1), split_part('a', '', 1), replace('aaa', 'aa', '$&'), repeat('ab', -1), starts_with('abc', 'ab');
      select string_to_array('a,,b', ',', ''), string_to_array('', ','), string_to_array('a😀', null), string_to_array('ab', '');
      select string_to_table('the tree of the year', ' ', 'the');
      select 'a '::char(3) = 'a'::char(2), 'a'::char(3) || 'b', length('a'::char(3)), concat('a'::char(3), 1, null, true), 1 || 'a', true || 'a';
      select repeat('é', 40)::name, 'é'::"char", '\101'::"char", (-1)::"char"::int, ('abc'::name)[1];
      create table t (a varchar(2), b char(2));
      insert into t values ('ab  ', 'a   ') returning *;
      insert into t values ('abc');
      select normalize(U&'a\0308'), U&'\00E4' is nfd normalized, unistr('d\0061t\+000061 \uD83D\uDE00'), to_ascii('Karel', 'LATIN1');
      select unistr('\D83D');

  - name: format and quoting
    steps: |
      select format('%s|%5s|%-5s|%I|%L|%L|%%', 1, 'é', true, 'a b', 'it''s', null), format('%2$s %s %1$*3$s', 'a', 'b', -3), format('%s', variadic array[1]);
      select format('%s %s', 1);
      select format('%d', 1);
      select format('%I', null);
      select format('%');
      select concat_ws('-', 1, null, 'a'), concat_ws(null, 1), concat(variadic null::int[]), quote_ident('user'), quote_literal('a\b'), quote_nullable(null), quote_literal(true);
      select parse_ident(' A . "b""c" '), parse_ident('f(x)', false);
      select parse_ident('a.');
      select pg_size_pretty(v), pg_size_pretty(-v::numeric) from unnest('{0,10239,10240,10485247,10485248,9223372036854775807}'::int8[]) v;
      select pg_size_bytes(' 1.5 mb'), num_nulls(1, null), num_nonnulls(variadic array[1, null]), pg_typeof(1.0), collation for ('a'::name);
      select pg_input_is_valid('12', 'numeric(1)'), pg_input_is_valid('{1}', 'int[]'), * from pg_input_error_info('abc', 'varchar(2)');

  - name: escapes in string constants
    steps:
      - select U&'\061'
      - select E'\u061'
      - set standard_conforming_strings = off
      - select 'a\tb', 'it\'s', E'\\', $$\t$$ as "'\", 'plain' -- it's
      - select U&'a'
      - set escape_string_warning = off
      - select'\\'

  - name: collations
    steps: |
      create table words as select w from unnest(array['b', 'A', 'a', 'ä', 'Z', 'straße', 'ǆa', 'ΣΑΣ', 'i İ', 'x10', 'x9', 'it''s o.k']) w;
      select w from words order by w collate "und-x-icu";
      select w from words order by w collate "sv-x-icu";
      select upper(w), lower(w), initcap(w), casefold(w) from words;
      select upper(w), lower(w), initcap(w), casefold(w), w ~ '^\w+$' from (select w collate pg_c_utf8 w from words) s;
      select upper(w), lower(w), initcap(w), casefold(w), w ilike 'Ä' from (select w collate pg_unicode_fast w from words) s;
      select upper(w), lower(w), initcap(w) from (select w collate "tr-x-icu" w from words) s;
      create collation caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
      create collation natural_order (provider = icu, locale = 'en-u-kn-true');
      select w from words order by w collate natural_order;
      select count(distinct w collate caseless), count(*) filter (where w = 'A' collate caseless) from words;
      select 'ABC' like 'a_c' collate caseless, 'xABC' like '%b%' collate caseless, strpos('xAB' collate caseless, 'ab'), replace('aAb' collate caseless, 'a', '-');
      select 'a' ~ 'a' collate caseless;
      create table logins (name text collate caseless unique);
      insert into logins values ('Ann'), ('ANN');

  - name: LIKE and SIMILAR TO
    steps: |
      select s, p, s like p, s ilike p, s::bytea like p::bytea
        from unnest(array['', 'a', 'ab', 'aXb', 'a%b', 'abab']) s, unnest(array['', '%', '_', 'a%', '%b', '%a%b', 'a_b', 'a\%b', '%_b', '_%_', 'ax%', '%ab%ab']) p;
      select 'a%' like 'a#%' escape '#', 'a\' like 'a\' escape '', 'a' like 'a\';
      select 'ab' like 'a\';
      select 'a' like 'a' escape 'xy';
      select 'abc' similar to '%(b|d)%', 'a.c' similar to 'a.c', 'abc' similar to 'a.c', 'a%' similar to 'a[%]', substring('foobar' similar '%#"o_b#"%' escape '#');
      select similar_to_escape('[]%][^]_]%[[:alpha:]_]\d');

  - name: which match a regular expression prefers
    steps: |
      select s, p, regexp_match(s, p), regexp_substr(s, p), regexp_count(s, p)
        from unnest(array['', 'abcd', 'aaab', 'abab ab', 'XY1234Z', 'weeknights', 'a😀b']) s,
          unnest(array['a|ab|abc', '(a|ab)(c|bcd)', '(a*)*', '(a*)+', '(a*?)*b', '(a+?)(a*)', 'Y*([0-9]{1,3})', 'Y*?([0-9]{1,3})', '(week|wee)(night|knights)',
            '(.*?)(\d+)(.*)', '(?:(.*?)(\d+)(.*)){1,1}', '(ab)\1', '(a)|(b)', '((a)|b)+', '(.){2}', '\m(\w+)\M', '(?<=a)b+', 'a(?!a)', '^(.)\1*', '(?i)xy',
            '[^[:alpha:]]', '(a){0}b', '(\w+?)b', '(a|b)*?$', '(.)(?=.$)']) p;
      select repeat('a', 40) ~ '(a*)*b', repeat('a', 40) ~ '^(a|aa)+$', regexp_match(repeat('a', 40), '(a*)*b|(a+)+');
      select E'a\nb' ~ '^b', E'a\nb' ~ '(?n)^b', E'a\nb' ~ '(?p)a.b', 'ab' ~ '(?x) a b # c', 'a+' ~ '***=a+', 'aa' ~ '(?b)\(a\)\1', 'a-' ~ '[[.hyphen.]]', 'A' ~ '\x41';
      select 'a' ~ '(';
      select 'a' ~ 'a**';
      select 'a' ~ '[b-a]';
      select 'a' ~ '(a)\2';
      select 'a' ~ 'a{256}';
      select 'a' ~ '\q';

  - name: the regular-expression functions
    steps: |
      select regexp_replace('a😀ba', 'a', '[\&\\]', 'g'), regexp_replace('abc', '', '-', 'g'), regexp_replace('abab', '(a)(x)?', '\2\1\1', 1, 2), regexp_replace('aA', 'a', '-', 2, 0, 'i');
      select regexp_instr('😀ab😀ab', 'a(b)', 3, 1, 1, '', 1), regexp_instr('a', 'a', 5), regexp_substr('abab', '(a)b', 1, 2, '', 1), regexp_like('A', 'a', 'i'), substring('abc' from 'a(.)');
      select regexp_matches('a1b2', '(\w)(\d)', 'g');
      select regexp_split_to_array('a b  c', '\s*'), regexp_split_to_array(',a,', ','), regexp_split_to_array('', 'x');
      select regexp_split_to_table('a😀b', '');
      select regexp_match('a', 'a', 'g');
      select regexp_like('a', 'a', 'z');
      select regexp_count('a', 'a', 0);

  - name: bytes, bits and encodings
    steps: |
      select '\x 00 fF'::bytea, 'a\\\001é'::bytea, encode('\x00ff5c41', 'escape'), encode(repeat('a', 60)::bytea, 'base64'), decode('YQ==', 'base64');
      select '\x0'::bytea;
      select decode('Y', 'base64');
      select md5('é'), sha256('a'), crc32('abc'), crc32c('abc'), get_bit('\x02'::bytea, 1), set_byte('\x0000', 1, 257), (-2)::int2::bytea, '\xff'::bytea::int, btrim('\x000100'::bytea, '\x00');
      select get_byte('', 0);
      set bytea_output = escape;
      select '\x005c41ff'::bytea;
      reset bytea_output;
      select B'101' || X'A', B'101' << 1, B'101' >> 5, ~B'10', B'110' # B'011', (-3)::bit(5), B'101'::int, B'101'::bit(5), position(B'01' in B'1101'), bit_count(B'101');
      select B'1' & B'10';
      select convert_to('é€', 'WIN1252'), convert_from('\xe9', 'latin1'), convert_to('日本', 'SJIS'), convert('\xa4a2', 'EUC_JP', 'UTF8'), length('\xc3a9', 'UTF8'), pg_char_to_encoding('utf-8'), pg_encoding_to_char(8);
      select convert_to('€', 'LATIN1');
      select convert_from('\xc3', 'UTF8');

  - name: encodings with characters of several bytes
    steps: |
      select pg_char_to_encoding('GB18030'), convert_to('é😀€¡', 'GB18030'), convert_to('丂', 'EUC_JP'), convert_to('a', 'JOHAB');
      select length('\x8ea2a1a141', 'EUC_TW'), convert('\x8794', 'SHIFT_JIS_2004', 'SHIFT_JIS_2004');
      select convert_from('\xa2af', 'EUC_JP');
      select convert_from('\xa441', 'EUC_JP');
      select convert('a', 'LATIN1', 'EUC_JP');
      select convert('\xe6', 'KOI8R', 'WIN1251'), convert('\xe6', 'LATIN1', 'SQL_ASCII');

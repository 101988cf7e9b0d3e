cases:
  - name: citext
    steps: |
      create extension citext;
      create table users (email citext primary key);
      insert into users values ('Ann@example.com'), ('bob@example.com'), ('Cy@example.com');
      insert into users values ('ANN@example.com');
      select email, email = 'BOB@EXAMPLE.COM', email like 'a%', email ~ '^c', email::text = 'ann@example.com' from users order by email;
      select min(email), max(email), count(distinct v) from users, unnest('{a,A}'::citext[]) v;
      select replace('aAb'::citext, 'a', '-'), strpos('xA'::citext, 'a'::citext), split_part('1X2'::citext, 'x'::citext, 2), regexp_match('A'::citext, 'a'::citext);

  - name: uuid-ossp and pgcrypto
    steps: |
      create extension "uuid-ossp";
      create extension pgcrypto;
      select uuid_generate_v5(uuid_ns_url(), 'é'), uuid_generate_v3(uuid_ns_dns(), 'a'), uuid_nil(), uuid_extract_version(uuid_generate_v4()), uuid_extract_version(uuid_generate_v1mc());
      select digest('a', 'sha256'), hmac('a', 'key', 'MD5'), length(gen_random_bytes(9)), encrypt('secret', 'key', 'aes'), decrypt_iv(encrypt_iv('secret', 'key', 'iv', 'aes-cbc'), 'key', 'iv', 'aes');
      select digest('a', 'absent');
      select crypt('pass', '$2a$04$abcdefghijklmnopqrstuu'), crypt('pass', '$1$saltsalt'), crypt('', '$1$a$');
      select crypt('pass', hash) = hash, crypt('other', hash) = hash, left(hash, 7) from crypt('pass', gen_salt('bf', 4)) hash;
      select pgp_sym_decrypt(pgp_sym_encrypt(repeat('é', 200), 'key', 'cipher-algo=aes256'), 'key');
      select pgp_sym_decrypt(pgp_sym_encrypt('a', 'key'), 'other');

  - name: trigrams and operator classes for indexes
    steps: |
      create extension pg_trgm;
      create extension btree_gist;
      create extension btree_gin;
      select show_trgm('Two words'), similarity('word', 'two words'), word_similarity('word', 'two words'), strict_word_similarity('word', 'two words'), 'cat' % 'cats', 'cat' <-> 'hat';
      create table bookings (room int, during int4range, note text, exclude using gist (room with =, during with &&));
      create index on bookings using gin (room, note gin_trgm_ops);
      insert into bookings values (1, '[1,5)'), (2, '[1,5)');
      insert into bookings values (1, '[4,6)');

  - name: vector
    standalone: true
    steps:
      - create table items (id int, embedding vector(3))
      - insert into items values (1, '[1,2,3]'), (2, array[4, 6, 3]), (3, null)
      - {
          sql: "select count(*) from pg_type where typname like '%vector' and typcategory = 'U' and typname <> 'tsvector' and typname <> 'gtsvector'",
          expect: { rows: [[0]] },
        }
      - sql: select id, embedding <-> '[1,2,3]', embedding <+> '[1,2,3]', embedding <#> '[1,2,3]' from items where id < 3 order by 2 desc
        expect: { rows: [[2, 5, 7, -25], [1, 0, 0, -14]] }
      - sql: select '[1,0]'::vector <=> '[0,2]', vector_norm('[3,4]'), vector_dims('[3,4]'), '[1,2]'::vector * '[0.1,2]', '[1.5]'::vector::real[]
        expect: { rows: [[1, 5, 2, "[0.1,4]", "{1.5}"]] }
      - { sql: "select sum(embedding), avg(embedding) from items", expect: { rows: [["[5,8,6]", "[2.5,4,3]"]] } }
      - { sql: "select vector_send('[1]')", expect: { rows: [['\x000100003f800000']] } }
      - { sql: "select '[1]'::vector <-> '[1,2]'", expect: { error: "22000" } }
      - { sql: "insert into items values (4, '[1,2]')", expect: { error: "22000" } }
      - { sql: "select '[nan]'::vector", expect: { error: "22000" } }
      - { sql: "select '[1,'::vector", expect: { error: 22P02 } }
      - create extension vector
      - create index on items using hnsw (embedding public.vector_cosine_ops) with (m = 16)
      - {
          sql: "select typnamespace::regnamespace, format_type(oid, 3) from pg_type where typname = 'vector'",
          expect: { rows: [[public, vector(3)]] },
        }
      - { sql: "select '[1]'::public.vector = '[1]'", expect: { rows: [[t]] } }

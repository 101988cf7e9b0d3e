cases:
  - name: hstore
    steps: |
      create extension hstore;
      select ' a => b , "c d"=>"x\"y",e=>NULL,f=>"NULL",'::hstore::text, 'a=>1,a=>2,bb=>3,c=>='::hstore::text;
      select 'a=>b c'::hstore;
      create table items (id int primary key, tags hstore not null default '');
      create index on items using gin (tags);
      insert into items values (1, 'a=>1,b=>t,c=>NULL'), (2, hstore(array['a', 'x'], array['2', 'y'])), (3, default);
      select tags->'a', tags->array['a', 'z'], tags ? 'c', tags ?& array['a', 'b'], tags @> 'a=>1', tags['x'] from items order by id;
      select tags - 'a'::text, tags || 'a=>9', slice(tags, array['a']), akeys(tags), %# tags from items order by id;
      select tags::json, hstore_to_jsonb_loose(tags), to_jsonb(items), hstore(items), items #= 'id=>7' from items order by id;
      select id, pair.* from items, each(tags) pair;
      update items set tags['n'] = '5' returning *;
      select hstore(array['a']);

  - name: ltree
    steps: |
      create extension ltree;
      create table topics (path ltree unique);
      insert into topics values ('Top'), ('Top.Science'), ('Top.Science.Astronomy'), ('Top.Hobbies.Amateurs_Astronomy'), ('Top-x'), ('');
      select path, nlevel(path), path <@ 'Top.Science', path || 'a', index(path, 'Science'), lca(path, 'Top.Science.X') from topics order by path;
      select path ~ '*.Astronomy.*', path ~ 'top@.!Hobbies.*{,1}', path ~ '*.Astro*%', path ? '{*.Science,Top}' from topics order by path;
      select subpath('a.b.c.d', 1, 2), subpath('a.b.c', -2), 'a*@%|b{2,}.*{,}.!c'::lquery;
      select subpath('a', 2);
      select 'a..b'::ltree;

  - name: unaccent, fuzzystrmatch and moddatetime
    steps: |
      create extension unaccent;
      select unaccent('Hôtel Æ Straße Łódź й Ωμέγα “x” ﬁ 한국');
      create text search configuration plain_french (copy = french);
      alter text search configuration plain_french alter mapping for word with unaccent, french_stem;
      select to_tsvector('plain_french', 'Hôtels de la Mer');
      create extension fuzzystrmatch;
      select levenshtein('GUMBO', 'GAMBOL'), levenshtein('GUMBO', 'GAMBOL', 2, 1, 1), soundex('Tymczak'), difference('Anne', 'Andrew');
      create extension moddatetime;
      create table notes (body text, changed timestamptz);
      create trigger stamp before update on notes for each row execute function moddatetime(changed);
      insert into notes values ('a');
      update notes set body = 'b' returning changed = now();

  - name: intarray and crosstab
    steps: |
      create extension intarray;
      select sort('{3,1,2}'), sort('{3,1,2}', 'DESC'), uniq('{1,1,2,1}'), idx('{5,6}', 6), # '{1,2}'::int[], intset(4);
      select subarray('{1,2,3,4}', 2, 2), subarray('{1,2,3,4}', -2), subarray('{1,2,3,4}', 0, -1), subarray('{1}', 5);
      select a && b, a @> b, a + b, a + 7, a - b, a - 3, a | b, a | 0, a & b from (values ('{3,1,3}'::int[], '{3,2}'::int[])) lists (a, b);
      select '{1,null}'::int[] @> '{1}';
      create extension tablefunc;
      create table sales (shop text, month int, amount int);
      insert into sales values ('a', 1, 10), ('a', 2, 20), ('a', 3, 30), ('b', 2, 5), (null, 1, 1);
      select * from crosstab('select * from sales order by 1, 2') pivot (shop text, first int, second int);
      select * from crosstab('select * from sales order by 1', 'values (1), (2)') pivot (shop text, january int, february text);
      select * from crosstab('select * from sales') pivot (shop text, first text);
      select * from crosstab('select shop from sales') pivot (shop text, first text);
      select * from crosstab('select * from sales', 'values (1), (1)') pivot (shop text, a int, b int);
      select * from crosstab('select * from sales', 'values (1)') pivot (shop text, a int, b int);
      select * from crosstab2('select shop, month, amount::text from sales order by 1, 2');
      create extension pg_stat_statements;
      drop extension pg_stat_statements;

  - name: boolean queries, tree walks, sounds and armor
    steps: |
      create extension ltree;
      create extension intarray;
      select '!(a|b*@%)&(c|d)'::ltxtquery, 'a.Bc_d'::ltree @ 'a&bc%@', '{a,b.c}'::ltree[] ?@ 'b & !a';
      select '!!1|(2|-3)&4'::query_int, '{1,2}'::int[] @@ '1&!3', '2|5'::query_int ~~ '{1}';
      select 'a b'::ltxtquery;
      select '1&'::query_int;
      create extension tablefunc;
      create table tree (k, p, pos) as values (1, null, 0), (2, 1, 1), (3, 1, 0), (4, 2, 0), (8, 9, 0), (9, 8, 0);
      select * from connectby('tree', 'k', 'p', 'pos', '1', 0, '/') t(k int, p int, depth int, branch text, n int);
      select * from connectby('tree', 'k', 'p', '8', 1) t(k int, p int, depth int);
      select * from connectby('tree', 'k', 'p', '8', 0) t(k int, p int, depth int);
      select * from connectby('tree', 'k', 'p', '1', 0) t(k int, p int);
      select count(*), round(avg(x)), round(stddev(x)) from normal_rand(5000, 10, 2) x;
      create extension fuzzystrmatch;
      select w, metaphone(w, 4), dmetaphone(w), dmetaphone_alt(w)
        from unnest('{Thompson,knight,Xavier,science,judge,daughter,signed,mission,bigger,Garcia}'::text[]) w;
      create extension pgcrypto;
      select armor(repeat('a', 70)::bytea, '{a}', '{b c}'), dearmor(armor('abc')), pgp_armor_headers(armor('', '{k}', '{v}'));
      select dearmor(replace(armor('abc'), 'YWJj', 'YWJk'));

  - name: cube, earthdistance, lo and the wrappers
    steps: |
      create extension earthdistance; create extension earthdistance cascade; drop extension cube;
      create table boxes (b cube unique); insert into boxes values ('(1,2),(0,3)'), ('0'), ('(0,0)'), ('[(0,2,-1),(1,3,4)]'); select '(1),(2,3)'::cube;
      select b, cube_size(b), b -> 2, b ~> -1, cube_enlarge(b, 1, 3), cube_subset(b, '{1,1}'), cube_send(b) from boxes order by b;
      select l.b @> r.b, l.b && r.b, l.b <-> r.b, l.b <#> r.b, l.b <=> r.b, cube_union(l.b, r.b), cube_inter(l.b, r.b) from boxes l, boxes r;
      select round(earth_distance(ll_to_earth(51.5, 0), ll_to_earth(48.85, 2.35))), earth_box(ll_to_earth(48.85, 2.35), 4e5) @> ll_to_earth(51.5, 0), round(latitude(ll_to_earth(12, 34))), round(point(0, 51.5) <@> point(2.35, 48.85));
      select '(1,2,3)'::earth;
      create extension lo; create extension insert_username; create table images (raster lo, author text);
      create trigger tidy before update or delete on images for each row execute function lo_manage(raster);
      create trigger sign before insert on images for each row execute function insert_username(author);
      insert into images values (lo_create(901)), (lo_create(902)) returning *; delete from images where raster = 901; select oid from pg_largeobject_metadata;
      create extension pg_stat_statements; grant all on pg_stat_statements to pg_monitor; table pg_stat_statements; drop view pg_stat_statements;
      create extension postgres_fdw; create server s foreign data wrapper postgres_fdw options (colour 'red'); create server s foreign data wrapper postgres_fdw options (dbname 'x');
      create foreign table far (a int options (column_name 'b')) server s options (table_name 't'); drop extension postgres_fdw cascade;

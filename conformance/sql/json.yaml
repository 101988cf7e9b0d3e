tags: [json]
cases:
  - name: reading and taking apart
    steps: |
      create table documents (j json, b jsonb generated always as (j::jsonb) stored);
      insert into documents values (' {"bb": [1, 2.50, {"c": null}], "a": "x\u00e9\n", "a": 1e2} '), ('[ "\ud83d\ude00", true, [ ] ]'), ('"s"'), ('null'), ('[]'), ('-0.0');
      select j, b, json_typeof(j), j -> 'a', b ->> 'a', j -> -1, b -> 0, j #> '{bb,2}', b #>> '{bb,-2}', j #>> '{}', b['bb'][0],
        json_strip_nulls(j), jsonb_pretty(b) from documents order by b;
      select e.* from documents, json_each_text(j) e where json_typeof(j) = 'object';
      select jsonb_array_elements(b) from documents;
      select '{"a": 01}'::json;
      select '[1,]'::jsonb;
      select '"\u0000"'::json;
      select '"\u0000"'::jsonb;
      select '"\ud83d"'::jsonb;
      select '1.5'::jsonb::int, 'null'::jsonb::float8, 'true'::jsonb::bool, '[1.0]'::jsonb = '[1]', jsonb_hash('{"a": [1, "b", null, true]}');
      select '"1"'::jsonb::int;

  - name: changing jsonb
    steps: |
      create table documents (b jsonb);
      insert into documents values ('{"a": [1, 2], "b": {"c": "d"}}'), ('["a", {"c": 1}]'), ('[]');
      select b || '{"z": 0}', b - 'a', b #- '{1,c}', b @> '"a"', b @> '{"a": [2]}', b ?| '{b,q}', jsonb_set(b, '{-9}', '7'), jsonb_insert(b, '{0}', '7', true) from documents;
      select jsonb_set(b, '{a,0}', '7') from documents;
      select jsonb_insert('{"a": 1}', '{a}', '2');
      select jsonb_set_lax('{"a": 1}', '{a}', null, true, 'delete_key');
      update documents set b[3]['k'][1] = '5' returning b;
      update documents set b[3]['k'][1]['x'] = '5';

  - name: from and to SQL values
    steps: |
      set timezone = 'Asia/Tokyo';
      create type part as (id int, at timestamptz, sizes numeric[], extra jsonb);
      create table parts of part;
      insert into parts values (1, '2021-01-01 00:00+00', '{{1.0,NaN}}', '{"k": []}'), (2, null, '{}', null);
      select to_json(p), to_jsonb(p), row_to_json(p, true), json_build_object(id, sizes, true, at), jsonb_build_array(id, null, 'x') from parts p;
      select json_agg(p), jsonb_agg(sizes), json_object_agg(id, at), jsonb_object_agg_strict(id, at), json_agg_strict(at) from parts p;
      select json_object('{a,1,b,NULL}'), jsonb_object('{a,b}', '{1,2}'), json_build_array(variadic '{1,2}'::int[]);
      select json_build_object('a');
      select jsonb_build_object(null, 1);
      select json_build_object(array[1], 1);
      select jsonb_populate_record(p, '{"id": "7", "sizes": [[1], [2]], "extra": "s", "other": 1}') from parts p;
      select * from json_to_recordset('[{"p": {"id": 1}, "t": [1, 2]}, {"p": "(2,,,)"}]') as (p part, t text);
      select json_populate_record(null::part, '{"sizes": [[1], 2]}');
      select jsonb_populate_record_valid(null::part, '{"id": "x"}');

  - name: paths
    steps: |
      select path::jsonpath, jsonb_path_query_array('{"a": [1, 2.5, "3", {"b": [4]}], "s": "Hello", "d": "2021-03-04 05:06:07+02"}', path::jsonpath, '{"n": 2}', true)
      from unnest(array['$.a[*] ? (@ >= $n)', 'strict $.a[0 to last - 2]', '$.**{2 to last}', '$.a.b', 'strict $.a.b', '-$.a[0, 1].floor()',
        '($.a[0] + 0x10) * 2 % 5', '$.*.type()', '$.a.size()', '$.a[2].double()', '$.a[1].decimal(2, 0).string()', '$.s like_regex "^h" flag "i"',
        '$ ? (@.s starts with "He" && !exists(@.z)).s', '($.s > 1) is unknown', '$.d.datetime()', '$.d.timestamp_tz(0).type()',
        '$.keyvalue().key', '$.a[3].keyvalue()', '"10-03-2017".datetime("dd-mm-yyyy")', '$.a[*] == null || 1.e1 == 10']) path;
      select jsonb '[1]' @? 'strict $[1]', jsonb '[1]' @@ '$[0] > 0', jsonb_path_query_first('[]', '$[*]');
      select jsonb_path_query('{}', 'strict $.a');
      select jsonb_path_query('1', '$ / 0');
      select jsonb_path_query('1', '$missing');
      select jsonb_path_query('"2021-03-04"', '$.timestamp_tz()');
      select jsonb_path_query_tz('"2021-03-04"', '$.timestamp_tz()');
      select '@.a'::jsonpath;
      select '$ ? (1)'::jsonpath;
      select '1a'::jsonpath;

  - name: SQL/JSON syntax
    steps: |
      create table notes (id int, body text);
      insert into notes values (1, '{"tags": ["a", "b"], "n": 1.5, "ok": true, "rows": [{"x": 1, "y": [1, 2]}, {"x": "z"}]}'), (2, null);
      create view built as select json_object('id': id, 'body': body format json absent on null with unique keys returning text) o,
        json_array(id, null null on null returning jsonb) a, body is json object i, json(body) j, json_scalar(id) s,
        json_serialize(body returning bytea) b, json_array(select id from notes order by id) q from notes;
      create view gathered as select json_objectagg(id: body absent on null) o, json_arrayagg(id order by id desc returning jsonb) filter (where id > 0) a from notes;
      create view queried as select json_exists(body, '$.n ? (@ > $least)' passing id as least) e, json_value(body, '$.n' returning int default -1 on error) n,
        json_value(body, '$.ok') ok, json_query(body, '$.tags[*]' with wrapper) w, json_query(body, '$.tags' returning text[]) t,
        json_query(body, '$.tags[0]' returning text omit quotes) u, json_query(body, '$.none' empty object on empty) z from notes;
      create view flat as select t.* from notes, json_table(body, '$.rows[*]' passing 1 as one columns (place for ordinality, x int default 0 on error,
        has_y boolean exists path '$.y', nested '$.y[*]' columns (y int path '$'), nested '$.x' as again columns (raw jsonb path '$')) error on error) t;
      select * from built;
      select * from gathered;
      select * from queried;
      select * from flat;
      select pg_get_viewdef(name::regclass) from unnest('{built,gathered,queried,flat}'::text[]) name;
      select json_object('a': 1, 'a': 2 with unique);
      select json_value('[1, 2]', '$[*]' error on error);
      select json_query('1', '$.a' error on empty);
      select json_value('1', '$' empty array on error);
      select json_array(1 format json);
      select 1 is json;

  - name: defaults and conversions of query functions
    steps: |
      create domain word as text check (value <> '');
      select json_value('true', '$' returning word), json_value('true', '$'), json_value('"a b"', '$' returning jsonpath);
      select json_value('1', '$' returning bit(3) default 1 on error);
      select json_value('1', '$.a' returning text default 'a' collate "C" on empty);

tags: [text-search]
cases:
  - name: vectors and queries
    steps:
      - |
        select $$b:3A,1 'it''s' a:2 b:1c$$::tsvector, $$!a & (b:*AB | c) <2> d$$::tsquery, 'a:1'::tsvector || 'b:1B a:2';
        select setweight('a:1 b:2', 'A', '{b}'), strip('a:1'), ts_delete('a b'::tsvector, 'a'), tsvector_to_array('b a'), numnode('a & !b');
        select * from unnest('a:1A,2 b'::tsvector);
        select q, 'fat:1 cat:2B sat:3 mat:6'::tsvector @@ q from unnest('{fat <-> cat, cat <-> fat, ca:* & !dog, cat:A, !fat <-> sat, (fat | cat) <4> mat}'::tsquery[]) q;
      - select 'a:0'::tsvector
      - select 'a & '::tsquery
      - { sql: "select 'a:1A b'::tsvector, 'a:* <2> !b | c'::tsquery", binary: true }

  - name: documents
    steps: |
      create table articles (body text, words tsvector generated always as (to_tsvector('english', body)) stored);
      create index on articles using gin (words);
      insert into articles values ('The quick brown foxes jumped over the lazy dogs, and the dogs kept running.'),
        ('Write to ann@example.org or see https://example.org/help?x=1 for the well-known v2 fixes in 1.2.3, -4 and 5.5e3 <b>today</b>.'),
        ('A fox is generally not a dog; files live in /usr/local/share and readme.txt.');
      select words, to_tsvector('simple', body) from articles;
      select to_tsquery('Jumping <-> the <-> dogs | foxes:*'), plainto_tsquery('The lazy dogs'), phraseto_tsquery('over the lazy brown and dogs'),
        websearch_to_tsquery('"brown fox" or dog -cats'), to_tsquery('the');
      select ts_rank(words, q), ts_rank(words, q, 1), ts_rank_cd(words, q), ts_headline(body, q), ts_headline(body, q, 'MinWords=2, MaxWords=5, StartSel=[')
      from articles, unnest(array[to_tsquery('fox & dog'), to_tsquery('dog | fix')]) q where words @@ q;
      select to_tsvector('{"a": "running dogs", "b": [1, "cats"]}'::jsonb), jsonb_to_tsvector('{"keys": 12}', '"all"'), ts_lexize('english_stem', 'stars');
      select ts_headline('{"a": ["lazy dogs", 1]}'::json, to_tsquery('dog'));
      select to_tsvector('klingon', 'x');
      create table posts (title text, body varchar, words tsvector);
      create trigger index_words before insert or update on posts
      for each row execute function tsvector_update_trigger(words, 'pg_catalog.english', title, body);
      insert into posts values ('Foxes and', 'dogs'), (null, 'cats') returning words;

  - name: dictionaries from files
    steps: |
      create text search dictionary spell (template = ispell, dictfile = ispell_sample, afffile = ispell_sample);
      create text search dictionary aliased (template = ispell, dictfile = hunspell_sample_long, afffile = hunspell_sample_long);
      create text search dictionary numbered (template = ispell, dictfile = hunspell_sample_num, afffile = hunspell_sample_num);
      select w, ts_lexize('spell', w), ts_lexize('aliased', w), ts_lexize('numbered', w)
        from unnest('{Skies,sk,rebook,unbooks,rebookings,booked,bally,ballyfoot,footballfoot,ballsfoot}'::text[]) w;
      create text search dictionary mixed (template = ispell, dictfile = ispell_sample, afffile = hunspell_sample_num);
      create text search dictionary outside (template = synonym, synonyms = '../x');
      create text search dictionary unnamed (template = snowball);
      create text search dictionary unclear (template = simple, accept = 2);
      create text search dictionary alike (template = synonym, synonyms = synonym_sample);
      create text search dictionary phrases (template = thesaurus, dictfile = thesaurus_sample, dictionary = english_stem);
      create text search configuration rich (copy = english);
      alter text search configuration rich alter mapping for asciiword with alike, phrases, spell, english_stem;
      select to_tsvector('rich', t), phraseto_tsquery('rich', t), ts_headline('rich', t, 'ball | 12'::tsquery)
        from unnest(array['one two, Postgres indices', 'booking the tickets for footballfoot rebookings']) t;
      select to_tsvector('24/7 it’s added — ~home .. erring'), to_tsvector('russian', 'ёлки'), to_tsvector('german', 'unsere');
      select ts_headline('(a) water, ocean.', 'ocean'::tsquery), ts_headline('cat, dog, cow', 'cat & !cow'::tsquery, 'MinWords=1');
      select ts_headline('cat, we saw, of the dog', 'cat & dog'::tsquery, 'MinWords=2, MaxWords=4');

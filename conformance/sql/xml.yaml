cases:
  - name: building, searching and mapping
    steps: |
      select xmlcomment('-a'), xmltext(E'<&"\r'), xmlconcat('a', null, '<b/>'), xmlconcat(null);
      select xmlcomment('a--b');
      select xmlconcat(1, 2);
      select xmlconcat('<?xml version="1.1" standalone="yes"?><a/>', '<?xml version="1.1" standalone="no"?><b/>');
      select xmlelement(name ":a b_x", xmlattributes(E'<"\né' as c, null as d, true as e), E'<\r', null, xml '<b/>');
      select xmlelement(name a, ''), xmlelement(name a, null), xmlforest(null as a);
      select xmlelement(name a, array[1, null], repeat('a', 60)::bytea, timestamptz '2020-01-01 1:02', row(1, '<'));
      select xmlelement(name a, date 'infinity');
      select xmlelement(name a, xmlattributes(1));
      select xmlelement(name a, xmlattributes(1 as b, 2 as b));
      select xmlforest("xmlA", "a:b", 3 as "a:b") from (select 1 "xmlA", 2 "a:b") s;
      select xmlparse(document 'a');
      select xmlparse(content '<a>&#0;</a>');
      select xmlparse(document '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;&d;</a>');
      select xmlpi(name a), xmlpi(name a, '  b '), xmlpi(name a, null);
      select xmlpi(name "XmL");
      select xmlroot('<?xml version="1.1" standalone="yes"?><a/>', version no value), xmlroot('<a/>', version '2');
      select xmlserialize(content 'x<a><b/> <c>é<d/></c></a>' as text indent), xmlserialize(content 'a' as char(3));
      select xmlserialize(document '<?xml version="1.0"?><!--c--><a><b>é</b></a>' as text indent);
      select xmlserialize(document 'a' as text);
      select xmlserialize(content '1' as int);
      select xml '<a/>' is document, xml 'a' is document, xml_is_well_formed('a'), xml_is_well_formed_document('a');
      select xmlagg(x order by x::text desc) from unnest(array[xml '<a/>', null, 'b']) x;
      create table docs as select xml '<rs xmlns:l="http://l"><r id="1"><n>A &amp; é</n><l:v u="é">3</l:v>
        <![CDATA[<]]></r><!--c--><r id="2"><n/><l:v>4</l:v><l:v>5</l:v></r></rs>' as d;
      select path, xpath(path, d, '{{x,http://l}}') from docs, unnest(array['/', '//x:v', '//r/text()', '//@*',
        '//n|//comment()', 'count(//r) div 8', '1 = 1', 'string(//n)', '//none']) path;
      select xpath_exists('/none', d), xmlexists('//r[@id = 2]' passing d) from docs;
      select xpath('//l:v', d) from docs;
      select xpath('///', d) from docs;
      select xpath('/*', '<a:b/>');
      select xpath('/*', '<a/>', '{a,b}');
      create view listed as select t.* from docs, xmltable(xmlnamespaces('http://l' as x), '/rs/r' passing d columns
        id int path '@id' not null, o for ordinality, n text, v xml path 'x:v', z text default 'q', b int path '1 = 1') t;
      select * from listed;
      select * from xmltable('/a' passing '<a><v/><v/></a>' columns v text);
      select * from xmltable('/a' passing '<a/>' columns v text not null);
      select * from xmltable('/a' passing '<a/>' columns v text, v int);
      select * from xmltable('/a' passing '<a/>' columns v text) t(a, b);
      create view built as select xmlelement(name "a b", xmlattributes(d), 'c'), xmlforest(d), xmlconcat(d, 'a'),
        xmlparse(document d::text), xmlpi(name a, 'b'), xmlroot(d, version no value, standalone yes),
        xmlserialize(content d as char(9)), d is document as whole, xmlexists('a' passing d)
        from docs, xmltable('a' passing d columns c int);
      select pg_get_viewdef('listed'), pg_get_viewdef('built'), pg_get_viewdef('built', true);
      create schema "s x";
      create table "s x"."t 1" as values (1, '<'::varchar, date '2020-01-01'), (2, null, null);
      select table_to_xml('"s x"."t 1"', true, false, ''), schema_to_xml('s x', false, true, 'ns');
      select query_to_xml_and_xmlschema('table "s x"."t 1"', false, false, 'ns');
      select replace(schema_to_xmlschema('s x', false, true, '')::text, current_database(), 'db');
      select (xpath('//n/text()', query_to_xml('select count(*) n from docs', false, true, '')))[1]::text::int;
      select query_to_xml('delete from docs', false, true, '');
      begin;
      declare c cursor for select generate_series(1, 3) a;
      select cursor_to_xml('c', 2, false, false, ''), cursor_to_xmlschema('c', true, true, '');
      commit;

tags: [datetime]
cases:
  - name: input forms and their errors
    steps: |
      set timezone = 'Europe/Berlin';
      select text, text::timestamptz, text::timestamp, text::date from unnest(array[
        '2021-03-04 05:06:07.891', '2021-03-04T05:06:07Z', '2021-03-04 05:06:07.1234567+05:45', 'March 4, 2021 5:06 pm',
        '4 Mar 21 12:00 am', '03/04/2021', '2021.063', '20210304T050607', '210304 0506-03', 'J2459278.25', 'epoch',
        'Thu Mar 04 05:06:07 2021 NZDT', '2021-03-04 05:06 America/Sao_Paulo', '2021-03-04 05:06 MSK', '2012-03-04 05:06 MSK',
        '2021-03-04 05:06 met dst', '2021-03-04 05:06 UTC+3', '0044-03-15 BC', '1850-01-01', '2021-03-28 02:30',
        '2021-10-31 02:30', '2021-03-04 24:00', '2021-03-04 23:59:60', '2021-03-04 allballs', '-infinity', '12021-03-04']) text;
      select text, text::time, text::timetz from unnest(array['05:06+2', '050607.25-0830', '5:06 pm PST', '24:00 z',
        '2021-07-01 05:06 Asia/Tehran', '2021-07-01 05:06', 'allballs', '12:34.5 utc', 'T05:06:07+01:02:03']) text;
      select '2021-02-29'::date;
      select '13/13/2021'::date;
      select '2021-03-04 05:06 Mars/Olympus'::timestamptz;
      select '2021-03-04 05:06+16'::timestamptz;
      select '2021-03-04 13:00 pm'::timestamp;
      select '294277-01-01'::timestamp;
      select '5874898-01-01'::date;
      select 'today tomorrow'::date;
      select '05:06 Europe/Paris'::timetz;
      select '24:00:01'::time;
      select ''::timestamp;
      select '2021-03-04 05:06:07.5'::timestamp(0), '1999-03-04 05:06:07.55'::timestamptz(1), '23:59:59.9996'::time(3);
      select current_date = 'today', now() = 'now', localtimestamp(2) = now()::timestamp(2), current_time::time = localtime;

  - name: DateStyle and time zone settings
    steps: |
      create table moments (d date, t timestamp, z timestamptz);
      insert into moments values ('2021-03-04', '2021-03-04 05:06:07.8', '2021-07-04 05:06:07+00'),
        ('0099-01-02 BC', '0099-01-02 03:04 BC', '0099-01-02 03:04+00 BC'), ('infinity', '-infinity', '2400-07-01 00:00+00');
      set timezone = 'america/st_johns';
      set datestyle = 'SQL, DMY';
      select *, '01/02/03'::date from moments;
      set datestyle = 'Postgres, MDY';
      select *, '01/02/03'::date from moments;
      set datestyle = german;
      select *, '01/02/03'::date from moments;
      set datestyle = 'iso, ymd';
      select *, '01/02/03'::date from moments;
      set datestyle = 'iso, sql';
      set time zone -3.5;
      select z from moments;
      set time zone interval '+05:45' hour to minute;
      select z from moments;
      set timezone = 'AAA-10BBB,M10.1.0,M4.1.0/3';
      select z, to_char(z, 'TZ OF'), '2021-01-01 bbb'::timestamptz from moments;
      set timezone = 'Nowhere/Land';
      select t at time zone 'Asia/Kolkata', z at time zone 'PST', z at time zone interval '-2h', z at local from moments;
      select timetz '12:00+02' at time zone 'UTC+5', timetz '01:00+02' at time zone interval '-3h';
      select now() at time zone 'nope';
      select now() at time zone interval '1 day';

  - name: intervals
    steps: |
      create table spans (i interval);
      insert into spans select unnest(array['1 year 2 mons -3 days 04:05:06.7', '-1-2 +3 -4:05', '1.5 weeks', '@ 2.25 years 1 s ago',
        'P1Y2M3DT4H5M6.5S', 'P0001-02-03T04:05:06', 'PT-0.5H', '0', '-00:00:00.000001', '100:00', '3 4:05', '1 decade 1 ms',
        'infinity', '-infinity', '2562047788:00:54.775807'])::interval;
      select i, -i, justify_interval(i), justify_days(i), justify_hours(i), i / 7, i::interval hour, i::interval year from spans order by i;
      select i, extract(epoch from i), extract(quarter from i), date_part('ms', i), date_trunc('minute', i), to_char(i, 'YYYY MM DD HH24 HH MI SS.MS') from spans;
      set intervalstyle = sql_standard;
      select i, interval '-1 2:03:04' from spans;
      set intervalstyle = iso_8601;
      select i from spans;
      set intervalstyle = postgres_verbose;
      select i from spans;
      reset intervalstyle;
      select interval '1' year, interval '1 2' day to hour, interval '1:02' minute to second, interval '1.2345' second(2);
      select sum(i), avg(i), max(i) from spans where isfinite(i) and i < '100 years';
      select sum(i) from spans where not isfinite(i);
      select interval '1 mon' * 0.3, interval '1 day' = interval '24 h', make_interval(1, 2, 3, 4, 5, 6, 7.5);
      select interval '1 day 1 day';
      select interval '2147483648 days';
      select interval '178956971 years';
      select interval '1 day' / 0;
      select interval 'infinity' * 0;

  - name: arithmetic, fields and series
    steps: |
      set timezone = 'America/New_York';
      select timestamptz '2021-03-13 12:00' + '1 day', timestamptz '2021-03-13 12:00' + '24 h', date '2020-01-31' + interval '1 mon',
        date '2020-03-01' - date '2019-03-01', timestamp '2021-01-01' - '1600-06-01 01:00', time '23:00' + interval '2 h',
        date '2020-01-01' + timetz '01:00+05', date_add('2021-10-31 00:00+02', '1 day', 'Europe/Warsaw');
      select age(timestamp '2021-03-01', '2020-01-31 12:00'), age(timestamp '2020-01-31 12:00', '2021-03-01');
      select field, extract(epoch from t), date_part(field, t), date_part(field, t::timestamp), pg_catalog.extract(field, t)
      from unnest(array['us', 'ms', 'second', 'hour', 'day', 'week', 'quarter', 'year', 'decade', 'century', 'millennium', 'isoyear',
        'dow', 'isodow', 'doy', 'julian']) field, unnest('{2021-01-03 04:05:06.789, 0101-12-31 BC, infinity}'::timestamptz[]) t;
      select unit, date_trunc(unit, timestamptz '2021-11-07 01:30:15.5-05'), date_trunc(unit, timestamp '0150-05-05 BC')
      from unnest(array['second', 'hour', 'day', 'week', 'month', 'quarter', 'year', 'decade', 'century', 'millennium']) unit;
      select extract(hour from date '2021-01-01');
      select extract(fortnight from now());
      select date_bin('15 min', timestamp '1999-02-11 15:44:17', '2001-01-01 00:02:30');
      select date_bin('1 mon', now(), now());
      select generate_series(timestamptz '2021-01-31', '2021-05-01', '1 mon');
      select (date '2021-01-01', interval '1 mon') overlaps (date '2021-01-31', date '2021-03-01'),
        (time '1:00', time '2:00') overlaps (time '2:00', null), date '300000-01-01' > timestamp '2021-01-01';
      select d, count(*) over (order by d range between '1 day' preceding and '36 h' following)
      from generate_series(timestamp '2021-01-01', '2021-01-04', '18 h') d;
      select make_date(-44, 3, 15), make_time(8, 15, 23.5), make_timestamptz(2021, 7, 1, 0, 0, 0, '+2'), to_timestamp(1e9 + 0.5);
      select make_date(2021, 2, 30);
      select date 'infinity' - date '2021-01-01';
      select timestamp '294276-12-31' + interval '1 day';

  - name: templates
    steps: |
      set timezone = 'Asia/Kathmandu';
      select to_char(t, 'FMDay, DDth "of" Month YYYY BC, HH12:MI:SS.US a.m. TZ OF TZH:TZM'),
        to_char(t, 'IYYY-IW-ID IDDD DDD W WW Q CC J RM rm Y,YYY YY dy MON SSSS FF2 \"')
      from unnest('{2021-01-03 00:05:06.789, 0044-03-15 13:00 BC, infinity}'::timestamptz[]) t;
      select text, to_timestamp(text, template) from (values ('05 Dec 2000', 'DD Mon YYYY'), ('20001205 1:2 PM', 'YYYYMMDD HH:MI AM'),
        ('  2000   /JUN', 'YYYY/MON'), ('2006-42-4', 'IYYY-IW-ID'), ('95 300', 'YY DDD'), ('2011-12-18 11:38 -05:20', 'YYYY-MM-DD HH24:MI OF'),
        ('2011-12-18 11:38 JST', 'YYYY-MM-DD HH24:MI TZ'), ('12.3', 'SS.MS'), ('44 BC iii', 'YYYY BC RM'), ('21 05', 'CC YY'),
        ('1st', 'DDth'), ('2459278', 'J')) v(text, template);
      select to_date('2021-02-30', 'YYYY-MM-DD');
      select to_date('2021 Foo', 'YYYY Mon');
      select to_date('2021 10 3', 'YYYY IW DD');
      select to_timestamp('13', 'HH12');
      select to_char(interval '1 day', 'Day');

  - name: binary forms
    steps:
      - {
          sql: "select date '1999-12-31', date 'infinity', time '1:02:03.4', timetz '1:02+05:30', timestamp '0001-01-01', timestamptz '-infinity', interval '-1 mon 2 days 3 s'",
          binary: true,
        }
      - sql: select $1, $2, $3
        types: [date, timestamp, interval]
        params: [{ hex: "80000000" }, { hex: "0100000000000001" }, { hex: "00000000000f42400000000200000003" }]
      - { sql: select $1, types: [time], params: [{ hex: "7000000000000000" }] }

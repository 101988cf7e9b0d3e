cases:
  - name: integers at their limits
    steps: |
      select 2147483647 + 1;
      select (-2147483648)::int4 / -1;
      select (-2147483648)::int4 % -1, (-9223372036854775808)::int8 % -1, 0 * -5, -1 / 2, -4 % 2;
      select 32767::int2 + 1::int2;
      select 9007199254740991 + 2, 9007199254740993 - 2, 3037000500 * 3037000499, 9223372036854775807 / 1024;
      select 3037000500 * 3037000500;
      select abs((-9223372036854775808)::int8);
      select 1::int2 << 15, 1 << 31, 1 << 33, 1::int8 << 63, -8 >> 1, ~5::int8, 9007199254740993 # 6, 12 & 10;
      select gcd(-12, 18), lcm(4::int8, -6), gcd(1.25, 0.5), lcm(1.25, 0.5), factorial(25);
      select ' 0x_ff '::int, '-0o17'::int2, '0b101'::int8, '1_000'::int, '010'::oid, '-1'::oid, to_hex(-1), to_bin(5), to_oct(-8::int8);
      select '1__0'::int;
      select '32768'::int2;
      select 2.5::int, 2.5::float8::int, 3.5::float4::int2, (-0.4)::float8::int8, true::int, 7::bool;
      select 'nan'::float8::int;
      select 'infinity'::numeric::int;

  - name: floats print their shortest exact form
    steps: |
      select v::float8, v::float4 from unnest('{0,-0,1e-5,0.0001,123456,1234567,1e15,1e14,1e23,16777217,0.1,1e-45,3.4028235e38,
        7.038531e-26,9007199254740993,5e22,8.589973e9,nan,-inf,0x1.8p1}'::text[]) v;
      select (n * 1.37 ^ n)::float8, (n / 1.37 ^ n)::float4 from generate_series(1, 200) n;
      select '1e309'::float8;
      select '1e-46'::float4;
      select '1.5x'::float8;
      select 1e308::float8 * 10;
      select 1e-308::float8 * 1e-308::float8;
      select 1::float8 / 0;
      select 'nan'::float8 / 0, 'nan'::float8 = 'nan', 'nan'::float8 > 'inf', round(2.5::float8), ceil(-0.5::float8);
      set extra_float_digits = 0;
      select pi(), pi()::float4, 0.1::float8 + 0.2, 1e15::float8, point(1.0 / 3, 2);
      set extra_float_digits = -14;
      select 2.5::float8, 3.5::float8, 0.25::float8;

  - name: elementary functions of floats
    steps: |
      select x, exp(x), ln(x), sqrt(x), 10 ^ x, x ^ 3 from (select n / 7::float8 x from generate_series(1, 60) n) s;
      select x, sin(x), cos(x), tan(x), atan(x), asin(x / 9), acos(x / 9), atan2(x, 3) from (select n / 7::float8 x from generate_series(-30, 30) n) s;
      select d, sind(d), cosd(d), tand(d), cotd(d) from generate_series(-360, 360, 15) d;
      select x, asind(x), acosd(x), atand(x), atan2d(x, -1) from unnest('{-1,-0.5,0,0.5,1}'::float8[]) x;
      select log(1000::float8), log(2::float8), cbrt(8), degrees(pi()), radians(180), sinh(1), cosh(1), tanh(1), gamma(5), erf(0), erfc(0);
      select a, b, a ^ b from unnest('{1,-1,2,0.5,inf,-inf,nan}'::float8[]) a, unnest('{0,3,-2,inf,-inf,nan}'::float8[]) b;
      select exp(1000::float8);
      select ln(0::float8);
      select (-8)::float8 ^ 0.5;
      select asin(2);
      select width_bucket(5.35::float8, 0.024, 10.06, 5), width_bucket(5::float8, 10, 0, 4), width_bucket(11.0, 0, 10, 4);

  - name: the scale of each numeric result
    steps: |
      create table n as select v from unnest('{0,0.000,1,-1,2.50,3,7,0.001,0.99999,9999,10000,12345.6789,-0.000012,1e20,123456789012345678.9}'::numeric[]) v;
      select a.v, b.v, a.v + b.v, a.v * b.v, a.v / b.v, a.v % b.v, div(a.v, b.v) from n a, n b where b.v <> 0;
      select v, sqrt(v), ln(v), log(v), log(2.0, v), v ^ 3, v ^ -2, v ^ 0.5, v ^ -1.25 from n where v > 0;
      select v, exp(v), 2 ^ v, 0.5 ^ v from n where abs(v) < 10;
      select v, round(v), round(v, 2), round(v, -2), trunc(v, 1), ceil(v), floor(v), scale(v), min_scale(v), trim_scale(v), v::float8, v::float4 from n;
      select 1.000000000123 ^ -2147483648, 1.2 ^ 345, 0.12 ^ -20, 10.0 ^ -2147483648, exp(123.456), ln(1.00000000000000000001), 0 ^ 0.0, 0.0 ^ 1.5;
      select a, b, a + b, a * b, a / b, a % b, a < b from unnest('{-1,4.2,inf,-inf,nan}'::numeric[]) a, unnest('{-2,inf,-inf,nan}'::numeric[]) b;
      select 1234.567::numeric(5, 1), 1234::numeric(2, -2), 0.00123::numeric(2, 4), 0.1::float8::numeric, 0.1::float4::numeric, '1_0.5e1'::numeric;
      select 999.95::numeric(4, 1);
      select 'inf'::numeric(4, 1);
      select 1::numeric(1001);
      select 1e131072::numeric;
      select * from generate_series(1, 2, 0.25);
      select * from generate_series(9223372036854775806, 9223372036854775807);

  - name: number templates
    steps: |
      select v, f, to_char(v, f), to_char(v::float8, f), to_char(v::int, f)
        from unnest('{0,1,-1,0.5,-0.05,12,485,-485.25,1234.5,1000000}'::numeric[]) v,
          unnest(array['999', '9999.99', 'FM9999.99', 'FM9990.00', '0999.9', '99 0 9.9', '9,999D9', 'S9999', '9999S', '9999.9S', 'FM9999.99S',
            'MI9999', '9999MI', 'PL9999', 'SG9999', '9999PR', 'FM9999.99PR', 'L9G999', '9999th', 'RN', 'FMrn', '99V99', '9.99EEEE',
            '"a\"b"999\"', 'FM.99', '', 'FM999.']) f;
      select to_char('nan'::numeric, '999.9'), to_char('inf'::float8, '999.9'), to_char('inf'::numeric, '9.9EEEE'), to_char(1.0 / 3::float4, '9.999999999');
      select to_char(1, '9.9.9');
      select to_char(1, 'S9MI');
      select to_number('12,454.8-', '99G999D9S'), to_number('<564646.654>', '999999.999PR'), to_number('$1,234.56', 'L9,999.99'),
        to_number('5 4 . 7', '9 9 . 9'), to_number('42nd', '99th'), to_number('.01-', '99.99MI'), to_number('1234', '99V99'),
        to_number(' xiv', 'RN'), to_number('1', ''), to_number('3,400', 'FM9,999'), to_number('1.239', '9.99');
      select to_number('abc', '999');
      select to_number('IIII', 'RN');

  - name: money
    steps: |
      select v::money from unnest(array['1', '$1,234.565', '(12.3)', '-$0.01', '12-', '-92233720368547758.08']) v;
      select 10::money / 3, 10::money / 3.0::float8, 10::money * 2.5::float4, 10::money / 4::money, 1.005::money, 12.34::money::numeric;
      select cash_words(v::money) from unnest('{0,1.01,-12.5,100,115,120,1234567.89,1000}'::numeric[]) v;
      select sum(v::money), max(v::money) from generate_series(1, 4) v;
      select '92233720368547758.07'::money + '0.01';
      select 'ten'::money;

  - name: seeded random numbers
    steps: |
      select setseed(0.5);
      select random(), random(1, 6), random(-5000000000, 5000000000), random(0, 1.000), random(-1e30, 1e30), random(0, 1 - 1e-25), random_normal(10, 2) from generate_series(1, 8);
      select random(2, 1);
      select setseed(2);

  - name: statistical and ordered-set aggregates
    steps: |
      create table t as select n, n::int8 * 4000000000 big, (n * n / 7.0)::numeric(9, 3) exact, sqrt(n) approximate, n % 4 tie from generate_series(1, 30) n;
      select sum(n), sum(big), sum(exact), sum(approximate), sum(approximate::float4), avg(n), avg(big), avg(exact), avg(approximate) from t;
      select variance(n), var_pop(big), stddev(exact), stddev_pop(approximate), var_samp(tie::int2), stddev(1), var_pop(0.0) from t;
      select corr(n, approximate), covar_pop(n, exact), regr_slope(exact, n), regr_intercept(exact, n), regr_r2(n, tie), regr_count(n, null) from t;
      select count(*), sum(n), avg(exact), stddev(n), bool_and(true), max(n), string_agg('a', ','), mode() within group (order by n) from t where false;
      select min(v), max(v), max(v::text::numeric) from unnest('{"1 ",1,1.0}'::bpchar[]) v;
      select bit_and(n), bit_or(big), bit_xor(n::bit(6)), every(n > 0), bool_or(n > 30), string_agg(n::text, nullif(tie, 0)::text order by n) from t;
      select sum(v), avg(v), var_pop(v), avg(v::float8), var_pop(v::float8) from unnest('{1,inf}'::numeric[]) v;
      select percentile_cont(0.3) within group (order by exact), percentile_disc(array[0, 0.5, null, 1]) within group (order by n desc),
        percentile_cont(0.25) within group (order by n * interval '1 hour'), mode() within group (order by tie) from t;
      select rank(2, 10) within group (order by tie, n desc), dense_rank(2) within group (order by tie),
        percent_rank(2) within group (order by tie), cume_dist(null) within group (order by tie nulls first) from t;
      select percentile_cont(1.5) within group (order by n) from t;
      select n, sum(n) over w, avg(exact) over w, count(nullif(tie, 0)) over w, stddev(big) over w, sum(trim_scale(exact)) over w
        from t window w as (order by n rows between 2 preceding and 1 preceding);
      create aggregate mean(float8) (sfunc = float8_accum, stype = float8[], finalfunc = float8_avg, initcond = '{0,0,0}');
      create aggregate whole_mean(int4) (sfunc = int4_avg_accum, stype = int8[], finalfunc = int8_avg, initcond = '{0,0}');
      select mean(approximate), whole_mean(n) from t;

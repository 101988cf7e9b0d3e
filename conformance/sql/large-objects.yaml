cases:
  - name: descriptors
    steps: |
      select lo_create(4242);
      select lo_create(4242);
      begin;
      select lo_open(4242, x'60000'::int);
      select lowrite(0, repeat('abcdefghij', 500)::bytea);
      select lo_lseek(0, 2040, 0), loread(0, 20), lo_tell(0);
      select lo_open(4242, x'40000'::int);
      select lo_truncate(0, 7);
      select loread(1, 12), lo_get(4242);
      select lo_truncate(0, 4100);
      select pageno, length(data) from pg_largeobject order by pageno;
      select lo_lseek64(0, 4294967296, 0), lowrite(0, 'far'), lo_tell64(0), lo_get(4242, 4294967294, 100);
      savepoint before_errors;
      select lo_tell(0);
      rollback to before_errors;
      select lowrite(1, 'x');
      rollback to before_errors;
      select lo_lseek(0, -1, 0);
      rollback to before_errors;
      select lo_truncate(0, 0);
      rollback to before_errors;
      commit;
      select lo_get(4242, 0, 5);
      select loread(0, 1);

  - name: whole objects and their privileges
    steps: |
      select lo_from_bytea(4243, '\xdeadbeef');
      select lo_put(4243, 1, '\x00');
      select lo_get(4243);
      comment on large object 4243 is 'a picture';
      select obj_description(4243, 'pg_largeobject');
      create role large_object_reader;
      grant select on large object 4243 to large_object_reader;
      set role large_object_reader;
      select lo_get(4243), has_largeobject_privilege(4243, 'update');
      select lo_put(4243, 0, 'a');
      select lo_unlink(4243);
      select lo_create(4244);
      reset role;
      drop role large_object_reader;
      drop owned by large_object_reader;
      drop role large_object_reader;
      select oid::int from pg_largeobject_metadata;
      begin read only;
      select lo_unlink(4243);
      rollback;
      select lo_unlink(4243);
      select lo_get(4243);

import java.sql.*;
import java.util.List;

/**
 * Modelled on DBeaver, and not DBeaver: the queries are our own. It browses as that tool does, with one connection
 * for metadata and one for data, whole catalog rows, and OIDs from one answer bound as the next query's parameters.
 */
public class BrowserSession extends Sessions {
  public static void main(String[] args) throws Exception {
    try (Connection metadata = connect("Browser - Metadata"); Connection data = connect("Browser - Main")) {
      long schema = connectAndListSchemas(metadata);
      listObjects(metadata, schema);
      openTable(data);
      showDefinitions(metadata, schema);
    }
  }

  static long connectAndListSchemas(Connection connection) throws SQLException {
    equal(column(query(connection, "SELECT current_schema(), session_user"), "current_schema"), List.of("public"));
    includes(column(query(connection, "SHOW search_path"), "search_path"), "\"$user\", public");
    includes(column(query(connection, "SELECT d.oid, d.* FROM pg_catalog.pg_database d WHERE d.datname = ?", connection.getCatalog()), "datallowconn"), "t");
    includes(column(query(connection, "SELECT * FROM pg_catalog.pg_settings WHERE name = ?", "standard_conforming_strings"), "setting"), "on");
    includes(column(query(connection, "SELECT word FROM pg_catalog.pg_get_keywords() WHERE catcode = 'R' ORDER BY word"), "word"), "select");
    includes(column(query(connection, "SELECT DISTINCT pg_encoding_to_char(contoencoding) AS name FROM pg_catalog.pg_conversion"), "name"), "UTF8");
    ResultSet schemas = query(connection, """
        SELECT n.oid, n.*, note.description FROM pg_catalog.pg_namespace n
        LEFT JOIN pg_catalog.pg_description note ON note.objoid = n.oid AND note.classoid = 'pg_namespace'::regclass
        ORDER BY n.nspname""");
    return oidOf(schemas, "nspname", "public");
  }

  static void listObjects(Connection connection, long schema) throws SQLException {
    includes(column(query(connection, """
        SELECT t.oid, t.*, format_type(nullif(t.typbasetype, 0), t.typtypmod) AS base FROM pg_catalog.pg_type t
        WHERE t.typnamespace = ? ORDER BY t.typname""", schema), "base"), "numeric(8,2)");
    includes(column(query(connection, "SELECT e.* FROM pg_catalog.pg_enum e ORDER BY e.enumtypid, e.enumsortorder"), "enumlabel"), "shipped");
    includes(column(query(connection, """
        SELECT s.*, c.relname FROM pg_catalog.pg_sequence s JOIN pg_catalog.pg_class c ON c.oid = s.seqrelid
        WHERE c.relnamespace = ? ORDER BY c.relname""", schema), "seqstart"), "5000");
    includes(column(relations(connection, schema), "partition_key"), "RANGE (visited_on)");
  }

  static ResultSet relations(Connection connection, long schema) throws SQLException {
    return query(connection, """
        SELECT c.oid, c.*, obj_description(c.oid, 'pg_class') AS note, pg_get_partkeydef(c.oid) AS partition_key,
          pg_get_expr(c.relpartbound, c.oid) AS partition_bound
        FROM pg_catalog.pg_class c WHERE c.relnamespace = ? AND c.relkind NOT IN ('i', 'I', 'c') ORDER BY c.relname""", schema);
  }

  /** The grid asks for its first 200 rows, and then a cell is edited. */
  static void openTable(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.executeUpdate("INSERT INTO visits SELECT date '2025-01-01' + n, 2, '/page/' || n FROM generate_series(1, 300) n");
      statement.setMaxRows(200);
      equal(column(statement.executeQuery("SELECT v.* FROM public.visits AS v ORDER BY v.visited_on, v.page"), "page").size(), 200);
      ResultSetMetaData grid = statement.executeQuery("SELECT c.* FROM public.customers AS c").getMetaData();
      equal(grid.getColumnTypeName(4), "postal_address");
      equal(grid.getTableName(1), "customers");
    }
    try (PreparedStatement edit = connection.prepareStatement("UPDATE public.customers SET active = ? WHERE id = ?")) {
      edit.setBoolean(1, false);
      edit.setInt(2, 3);
      equal(edit.executeUpdate(), 1);
    }
  }

  static void showDefinitions(Connection connection, long schema) throws SQLException {
    long orders = oidOf(relations(connection, schema), "relname", "orders");
    includes(column(query(connection, """
        SELECT a.*, format_type(a.atttypid, a.atttypmod) AS type, pg_get_expr(d.adbin, d.adrelid, true) AS fallback,
          col_description(a.attrelid, a.attnum) AS note
        FROM pg_catalog.pg_attribute a LEFT JOIN pg_catalog.pg_attrdef d ON (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
        WHERE a.attrelid = ? AND NOT a.attisdropped ORDER BY a.attnum""", orders), "fallback"), "'new'::order_status");
    includes(column(query(connection, """
        SELECT k.oid, k.conname, k.contype, k.conkey, k.confrelid, k.confkey, pg_get_constraintdef(k.oid) AS definition
        FROM pg_catalog.pg_constraint k WHERE k.conrelid = ? ORDER BY k.conname""", orders), "definition"),
        "FOREIGN KEY (customer_id) REFERENCES customers(id) ON DELETE RESTRICT");
    includes(column(query(connection, """
        SELECT i.indexrelid, i.indkey, i.indisunique, i.indoption, pg_get_indexdef(i.indexrelid) AS definition,
          pg_get_expr(i.indpred, i.indrelid) AS predicate, pg_relation_size(i.indexrelid) AS size
        FROM pg_catalog.pg_index i WHERE i.indrelid = ? ORDER BY definition""", orders), "predicate"), "(status = 'new'::order_status)");
    includes(column(query(connection, """
        SELECT t.oid, t.tgname, t.tgfoid, t.tgtype, pg_get_triggerdef(t.oid, true) AS definition
        FROM pg_catalog.pg_trigger t WHERE t.tgrelid = ? AND NOT t.tgisinternal""", orders), "tgname"), "orders_status_changed");

    long visits = oidOf(relations(connection, schema), "relname", "visits");
    includes(column(query(connection, "SELECT i.*, i.inhrelid::regclass AS child FROM pg_catalog.pg_inherits i WHERE i.inhparent = ?", visits), "child"), "visits_other");
    long view = oidOf(relations(connection, schema), "relname", "order_summaries");
    equal(column(query(connection, "SELECT pg_get_viewdef(?::oid, true) AS text", view), "text").get(0).contains("LEFT JOIN order_lines"), true);
    long function = oidOf(query(connection, "SELECT p.oid, p.proname, p.prokind, p.proargtypes FROM pg_catalog.pg_proc p WHERE p.pronamespace = ?", schema), "proname", "order_total");
    equal(column(query(connection, "SELECT pg_get_functiondef(?::oid) AS text", function), "text").get(0).contains("RETURNS numeric"), true);
  }

  static long oidOf(ResultSet rows, String nameColumn, String name) throws SQLException {
    try (rows) {
      while (rows.next()) if (name.equals(rows.getString(nameColumn))) return rows.getLong("oid");
    }
    throw new AssertionError(name + " is not listed");
  }
}

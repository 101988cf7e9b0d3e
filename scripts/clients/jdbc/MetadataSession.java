import java.sql.*;
import java.util.List;

/** Each DatabaseMetaData call that queries the server. */
public class MetadataSession extends Sessions {
  public static void main(String[] args) throws Exception {
    try (Connection connection = connect(null)) {
      DatabaseMetaData meta = connection.getMetaData();
      equal(meta.getDatabaseProductName(), "PostgreSQL");
      equal(meta.getMaxTableNameLength(), 63);
      equal(meta.getMaxColumnsInIndex(), 32);
      equal(meta.getDefaultTransactionIsolation(), Connection.TRANSACTION_READ_COMMITTED);
      includes(List.of(meta.getSQLKeywords().split(",")), "ilike");
      equal(connection.getSchema(), "public");

      includes(column(meta.getCatalogs(), "TABLE_CAT"), connection.getCatalog());
      includes(column(meta.getSchemas(), "TABLE_SCHEM"), "audit", "public");
      includes(column(meta.getTables(null, "public", "%", null), "TABLE_TYPE"), "TABLE", "VIEW", "SEQUENCE", "PARTITIONED TABLE", "MATERIALIZED VIEW");
      equal(column(meta.getTables(null, "public", "customers", new String[] {"TABLE"}), "REMARKS"), List.of("People who buy books"));
      includes(column(meta.getColumns(null, "public", "books", "%"), "TYPE_NAME"), "serial", "_text", "price", "jsonb");
      includes(column(meta.getColumns(null, "public", "order_lines", "total"), "IS_GENERATEDCOLUMN"), "YES");

      equal(column(meta.getPrimaryKeys(null, "public", "order_lines"), "COLUMN_NAME"), List.of("order_id", "book_id"));
      equal(column(meta.getBestRowIdentifier(null, "public", "books", 0, false), "COLUMN_NAME"), List.of("id"));
      equal(column(meta.getImportedKeys(null, "public", "order_lines"), "PKTABLE_NAME"), List.of("books", "orders"));
      equal(column(meta.getExportedKeys(null, "public", "customers"), "FK_NAME"), List.of("orders_customer_id_fkey"));
      equal(column(meta.getCrossReference(null, "public", "orders", null, "public", "order_lines"), "DELETE_RULE"), List.of("0"));
      includes(column(meta.getIndexInfo(null, "public", "books", false, true), "FILTER_CONDITION"), "(stock > 0)");
      includes(column(meta.getTablePrivileges(null, "public", "books"), "PRIVILEGE"), "SELECT", "TRUNCATE");
      includes(column(meta.getColumnPrivileges(null, "public", "books", "title"), "PRIVILEGE"), "UPDATE");

      equal(column(meta.getFunctions(null, "public", "%"), "FUNCTION_NAME"), List.of("order_total"));
      includes(column(meta.getFunctionColumns(null, "public", "order_total", "%"), "COLUMN_NAME"), "wanted");
      equal(column(meta.getProcedures(null, "public", "%"), "PROCEDURE_NAME"), List.of("restock"));
      includes(column(meta.getProcedureColumns(null, "public", "restock", "%"), "COLUMN_NAME"), "book", "copies");
      includes(column(meta.getUDTs(null, "public", "%", null), "TYPE_NAME"), "email", "postal_address");
      includes(column(meta.getTypeInfo(), "TYPE_NAME"), "int4", "order_status");

      ResultSetMetaData result = query(connection, "SELECT id, name AS who FROM customers WHERE false").getMetaData();
      equal(result.isAutoIncrement(1), true);
      equal(result.getTableName(2), "customers");
      equal(result.isNullable(2), ResultSetMetaData.columnNoNulls);
      equal(result.getPrecision(2), 80);
    }
  }
}

import java.io.*;
import java.math.BigDecimal;
import java.sql.*;
import java.time.*;
import java.util.List;
import java.util.UUID;
import org.postgresql.PGConnection;

/** The JDBC driver as an application uses it. */
public class DriverSession extends Sessions {
  public static void main(String[] args) throws Exception {
    try (Connection connection = connect(null)) {
      readTypes(connection);
      write(connection);
      call(connection);
      transact(connection);
      copy(connection);
      try (Statement slow = connection.createStatement()) {
        slow.setQueryTimeout(1);
        fails("57014", () -> slow.execute("SELECT pg_sleep(30)"));
      }
      equal(connection.isValid(30), true);
    }
  }

  /** On its fifth use the driver names the statement, and then asks for binary results. */
  static void readTypes(Connection connection) throws SQLException {
    String sql = "SELECT b.*, o.placed_at, o.status FROM books b, orders o WHERE b.id = ? AND o.placed_at < ?";
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int use = 0; use < 7; use++) {
        statement.setInt(1, 1);
        statement.setObject(2, OffsetDateTime.parse("2025-02-01T00:00Z"));
        ResultSet row = statement.executeQuery();
        equal(row.next(), true);
        equal(row.getBigDecimal("price"), new BigDecimal("42.50"));
        equal(List.of((Object[]) row.getArray("tags").getArray()), List.of("databases", "reference"));
        equal(row.getObject("public_id"), UUID.fromString("6f1c2a9e-3b7d-4c55-9a10-0d2e4f6a8b1c"));
        equal(row.getTimestamp("placed_at").toInstant(), Instant.parse("2025-01-10T09:30:00Z"));
        equal(row.getObject("status"), "paid");
        equal(row.getFloat("weight_kg"), 0.75f);
      }
      equal(statement.getParameterMetaData().getParameterTypeName(1), "int4");
    }
  }

  static void write(Connection connection) throws Exception {
    String sql = "INSERT INTO books (isbn, title, tags, price, details) VALUES (?, ?, ?, ?, ?::jsonb)";
    try (PreparedStatement insert = connection.prepareStatement(sql, new String[] {"id"})) {
      for (int number = 1; number <= 3; number++) {
        insert.setString(1, "978000000010" + number);
        insert.setString(2, "Volume " + number);
        insert.setArray(3, connection.createArrayOf("text", new String[] {"series"}));
        insert.setBigDecimal(4, new BigDecimal("9.95"));
        insert.setNull(5, Types.VARCHAR);
        insert.addBatch();
      }
      equal(insert.executeBatch().length, 3);
      equal(column(insert.getGeneratedKeys(), "id"), List.of("4", "5", "6"));
    }
    try (Statement batch = connection.createStatement()) {
      batch.addBatch("UPDATE books SET stock = 1 WHERE id = 4");
      batch.addBatch("UPDATE books SET stock = -1 WHERE id = 5");
      fails("23514", batch::executeBatch);
    }
    try (Statement editable = connection.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE)) {
      ResultSet row = editable.executeQuery("SELECT id, title FROM books WHERE id = 6");
      row.next();
      row.updateString("title", "The Last Volume");
      row.updateRow();
    }
    equal(column(query(connection, "SELECT title FROM books WHERE id = ?", 6), "title"), List.of("The Last Volume"));
  }

  static void call(Connection connection) throws SQLException {
    try (CallableStatement total = connection.prepareCall("{? = call order_total(?)}")) {
      total.registerOutParameter(1, Types.NUMERIC);
      total.setLong(2, 1);
      total.execute();
      equal(total.getBigDecimal(1), new BigDecimal("66.50"));
    }
    try (Statement statement = connection.createStatement()) {
      statement.execute("CALL restock(2)");
      equal(statement.getWarnings().getMessage(), "restocked book 2");
    }
  }

  static void transact(Connection connection) throws Exception {
    connection.setAutoCommit(false);
    connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
    try (Statement statement = connection.createStatement()) {
      statement.setFetchSize(200);
      equal(column(statement.executeQuery("SELECT n FROM generate_series(1, 300) n ORDER BY n"), "n").size(), 300);
      Savepoint before = connection.setSavepoint();
      statement.executeUpdate("DELETE FROM order_lines");
      fails("23502", () -> statement.executeUpdate("INSERT INTO customers (name) VALUES (NULL)"));
      fails("25P02", () -> statement.executeQuery("SELECT 1"));
      connection.rollback(before);
      equal(column(statement.executeQuery("SELECT count(*) FROM order_lines"), "count"), List.of("3"));
    }
    connection.commit();
    connection.setAutoCommit(true);
  }

  static void copy(Connection connection) throws Exception {
    var copier = connection.unwrap(PGConnection.class).getCopyAPI();
    equal(copier.copyIn("COPY visits FROM STDIN (FORMAT csv)", new StringReader("2025-07-01,3,/java\n")), 1L);
    StringWriter pages = new StringWriter();
    copier.copyOut("COPY (SELECT page FROM visits WHERE customer_id = 3) TO STDOUT", pages);
    equal(pages.toString(), "/java\n");
  }
}

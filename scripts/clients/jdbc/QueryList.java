import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.sql.*;
import java.util.Base64;
import java.util.List;

/** Sends the queries that record-query-list.js has prepared, one a line: the SQL, then `kind:value` for each parameter. */
public class QueryList extends Sessions {
  public static void main(String[] args) throws Exception {
    List<String> lines = Files.readAllLines(Path.of(args[0]));
    int failures = 0;
    try (Connection connection = connect(null)) {
      for (int index = 0; index < lines.size(); index++) {
        try {
          send(connection, lines.get(index).split(" "));
        } catch (SQLException error) {
          System.err.println("query " + (index + 1) + ": " + error.getSQLState() + " " + error.getMessage());
          failures++;
        }
      }
    }
    System.out.println((lines.size() - failures) + " of " + lines.size() + " queries succeeded");
    System.exit(failures == 0 ? 0 : 1);
  }

  static void send(Connection connection, String[] fields) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(decode(fields[0]))) {
      for (int index = 1; index < fields.length; index++) {
        String[] parameter = fields[index].split(":", 2);
        String text = decode(parameter[1]);
        switch (parameter[0]) {
          case "database" -> statement.setString(index, connection.getCatalog());
          case "schema" -> statement.setLong(index, lookUp(connection, "SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = 'public'"));
          case "table" -> statement.setLong(index, lookUp(connection, "SELECT oid FROM pg_catalog.pg_class WHERE relname = 'customers'"));
          case "integer" -> statement.setLong(index, Long.parseLong(text));
          case "boolean" -> statement.setBoolean(index, Boolean.parseBoolean(text));
          case "null" -> statement.setNull(index, Types.OTHER);
          default -> statement.setString(index, text);
        }
      }
      statement.execute();
    }
  }

  static long lookUp(Connection connection, String sql) throws SQLException {
    return Long.parseLong(column(query(connection, sql), "oid").get(0));
  }

  static String decode(String base64) {
    return new String(Base64.getDecoder().decode(base64), StandardCharsets.UTF_8);
  }
}

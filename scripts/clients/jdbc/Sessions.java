import java.sql.*;
import java.util.*;

/** The connection and the assertions that the JDBC sessions share. */
abstract class Sessions {
  interface Action {
    void run() throws Exception;
  }

  static Connection connect(String applicationName) throws SQLException {
    Map<String, String> env = System.getenv();
    Properties properties = new Properties();
    properties.setProperty("user", env.get("PGUSER"));
    if (env.containsKey("PGPASSWORD")) properties.setProperty("password", env.get("PGPASSWORD"));
    if (applicationName != null) properties.setProperty("ApplicationName", applicationName);
    String url = "jdbc:postgresql://" + env.get("PGHOST") + ":" + env.get("PGPORT") + "/" + env.get("PGDATABASE");
    return DriverManager.getConnection(url, properties);
  }

  static ResultSet query(Connection connection, String sql, Object... parameters) throws SQLException {
    PreparedStatement statement = connection.prepareStatement(sql);
    for (int index = 0; index < parameters.length; index++) statement.setObject(index + 1, parameters[index]);
    statement.closeOnCompletion();
    return statement.executeQuery();
  }

  /** One column of all rows. */
  static List<String> column(ResultSet rows, String name) throws SQLException {
    try (rows) {
      List<String> values = new ArrayList<>();
      while (rows.next()) values.add(rows.getString(name));
      return values;
    }
  }

  static void equal(Object found, Object wanted) {
    if (!Objects.equals(found, wanted)) throw new AssertionError("expected " + wanted + ", found " + found);
  }

  static void includes(List<String> found, String... wanted) {
    if (!found.containsAll(Arrays.asList(wanted))) throw new AssertionError("expected " + List.of(wanted) + " among " + found);
  }

  static void fails(String sqlstate, Action action) throws Exception {
    try {
      action.run();
    } catch (SQLException error) {
      equal(error.getSQLState(), sqlstate);
      return;
    }
    throw new AssertionError("expected SQLSTATE " + sqlstate);
  }
}

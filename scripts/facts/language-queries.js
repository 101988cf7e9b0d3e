// Facts of the SQL dialect and of the server that are not schema objects.

export const languageQueries = {
  keywords: `select word, catcode category, barelabel "bareLabel" from pg_get_keywords() order by word`,
};

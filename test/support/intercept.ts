/** While `work` runs, Postgres does `action` in place of the writes that `when` picks. */
export async function intercepting(
  { deployment },
  [writes, when, action],
  work,
) {
  await deployment.sql(`
    CREATE FUNCTION intercept() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${action}; END $$;
    CREATE TRIGGER intercept BEFORE ${writes} FOR EACH ROW WHEN (${when}) EXECUTE FUNCTION intercept()`);
  return work().finally(() =>
    deployment.sql("DROP FUNCTION intercept CASCADE"),
  );
}

/** Runs an experiment while some inserts into a table fail. */
export function failing(stack, table, when, config) {
  return intercepting(
    stack,
    [`INSERT ON ${table}`, when, "RAISE 'It broke.'"],
    () => stack.api.run(config),
  );
}

import type { Definition } from "../definitions.js";

/** What programs need to find themselves and their libraries. All else may be a secret, such as DATABASE_URL. */
const INHERITED = new RegExp(
  `^(${[
    "PATH|HOME|USER|LOGNAME|LANG|LANGUAGE|LC_\\w+|TZ|(LD|DYLD)_LIBRARY_PATH",
    "PYTHON(PATH|HOME|USERBASE)|VIRTUAL_ENV|CONDA_PREFIX|PYENV_(ROOT|VERSION)",
    "R_(HOME|LIBS|LIBS_USER|LIBS_SITE)",
    "JAVA_HOME|SPARK_HOME|CUDA_(HOME|VISIBLE_DEVICES)",
    "SYSTEMROOT|SYSTEMDRIVE|WINDIR|PATHEXT|COMSPEC|USERPROFILE|(LOCAL)?APPDATA",
  ].join("|")})$`,
  "i",
);

/** Numerical libraries read these when they load, and otherwise take every core. */
const THREAD_COUNTS = [
  "OMP_NUM_THREADS",
  "OPENBLAS_NUM_THREADS",
  "MKL_NUM_THREADS",
  "BLIS_NUM_THREADS",
  "VECLIB_MAXIMUM_THREADS",
  "NUMEXPR_NUM_THREADS",
  "NUMBA_NUM_THREADS",
  "LOKY_MAX_CPU_COUNT",
];

export function environmentOf(
  { threads, env, passEnv }: Definition,
  temporary: string,
): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(
    ([name]) => INHERITED.test(name) || passEnv.includes(name),
  );
  return {
    ...Object.fromEntries(THREAD_COUNTS.map((name) => [name, `${threads}`])),
    TMPDIR: temporary,
    TEMP: temporary,
    TMP: temporary,
    PYTHONUNBUFFERED: "1",
    PYTHONUTF8: "1",
    // Otherwise the order of a set of texts differs from process to process, and a result may too.
    PYTHONHASHSEED: "0",
    ...Object.fromEntries(inherited),
    ...env,
  };
}

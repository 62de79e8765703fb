// Otherwise zod tries `new Function` when it builds a schema, which the Content-Security-Policy forbids.
// It reads this global when it loads. Calling its `config` would put zod into the first page's script.
Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });

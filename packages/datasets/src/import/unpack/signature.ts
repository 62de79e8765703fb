/** Enough to see any signature. */
export const SIGNATURE_BYTES = 512;

const SIGNATURES = {
  gzip: "1f8b08",
  zip: "504b(0304|0506)",
  tar: ".{514}7573746172(00|2020)",
  parquet: "50415231[01]",
  bzip2: "425a683.314159265359",
  xz: "fd377a585a00",
  zstd: "28b52ffd",
  "7z": "377abcaf271c",
  rar: "526172211a07",
  xls: "d0cf11e0a1b11ae1",
  pdf: "255044462d",
};

export type Signature = keyof typeof SIGNATURES;

/** The binary format that a file's first bytes announce, if any. */
export function signatureOf(head: Buffer): Signature | undefined {
  const hex = head.toString("hex", 0, SIGNATURE_BYTES);
  const signatures = Object.keys(SIGNATURES) as Signature[];
  return signatures.find((signature) =>
    new RegExp(`^${SIGNATURES[signature]}`).test(hex),
  );
}

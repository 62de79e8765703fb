/** The same functions as in src/numeric/random.ts. */
export class Random {
  @inline
  static mix(input: u32): u32 {
    let bits = (input ^ (input >> 16)) * 0x21f0aaad;
    bits = (bits ^ (bits >> 15)) * 0x735a2d97;
    return bits ^ (bits >> 15);
  }

  @inline
  static hash(key: u32, index: u32): u32 {
    return Random.mix(key ^ Random.mix(index + 0x9e3779b9));
  }

  @inline
  static below(bound: u32, key: u32, index: u32): u32 {
    return u32((u64(Random.hash(key, index)) * u64(bound)) >> 32);
  }

  @inline
  static uniform(key: u32, index: u32): f64 {
    return (f64(Random.hash(key, index)) + 0.5) / 4294967296.0;
  }
}

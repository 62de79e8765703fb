export type NetworkState = object;

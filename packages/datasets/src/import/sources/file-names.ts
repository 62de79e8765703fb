/** The few file names that say something that the files' bytes do not. */

/** 725300-94846-2014: the station's USAF and WBAN numbers, and the year. */
export const ISD_LITE_NAME = /^(?<station>[\dA-Z]\d{5}-\d{5})-\d{4}\b/g;

/** The readings in a download from DWD, and the files beside them that describe the same station. */
export const DWD_READINGS = /^produkt_.*_(\d{5})\.txt$/i;
export const DWD_METADATA = /^(?:Metadaten|Beschreibung|Stationsmetadaten)_/i;
export const DWD_GEOGRAPHY = /^Metadaten_Geographie_(\d{5})\.txt$/i;

/** What a file's name adds to its bytes, and so to the id of its dataset. Nearly always nothing. */
export function tellingPart(fileName: string): string | undefined {
  return [ISD_LITE_NAME, DWD_READINGS, DWD_GEOGRAPHY, DWD_METADATA]
    .map((pattern) => fileName.match(pattern)?.[0])
    .find(Boolean);
}

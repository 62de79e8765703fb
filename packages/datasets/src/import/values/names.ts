/** What a column's name says of its digits. "code" is for digits that name something. */
export type Meaning = "code" | "quantity" | "date";

const WORDS: Record<Meaning, string> = {
  code:
    "ids?|\\w{3,}id|codes?|\\w+code|cd|key|no|nr|num|number|nummer|ref|serial|sku|ean|upc|isbn|pin|flags?|" +
    "zip|zip5|postal|plz|cep|\\w*fips|\\w{4,}fp|icd|naics|sic|mcc|geoid|ags|station|stn|site|wban|usaf|wmo|phone|tel|fax|account|acct|" +
    "state|county|country|region|district|zone|tract|ward|department|dept|municipality|branch|store|route|agent|" +
    "class|category|type|group|label|product|item|customer|user|patient|subject|order|invoice",
  date: "dates?|\\w+date|datum|\\w+datum|dato|fecha|datetime|timestamp|dt|ymd|yearmoda|yyyymmdd\\w*",
  quantity:
    "year|yr|yy|yyyy|month|mon|mo|mm|week|day|dy|dd|doy|hour|hr|hh|hhmm|time|minute|min|mn|second|sec|" +
    "jahr|monat|tag|stunde|direction|dir|wdir|wd|winddir|drct|bearing|heading|azimuth|angle|degrees?|deg|" +
    "speed|spd|wspd|gust|temperature|temp|pressure|humidity|visibility|rain|precipitation|" +
    "height|elevation|altitude|depth|length|width|distance|weight|age|duration|" +
    "count|amount|quantity|qty|total|price|cost|score|value|percent|pct",
};

const MEANINGS = (["date", "quantity", "code"] as const).map(
  (meaning) => [meaning, new RegExp(`^(${WORDS[meaning]})$`)] as const,
);

/** In lower case: "STATIONS_ID" and "stationsId" give "stations" and "id". */
export function wordsOf(name: string): string[] {
  return (
    name
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? []
  );
}

/** The last word that means anything decides: a "direction code" is a code, and a "station height" is not. */
export function meaningOf(name: string): Meaning | undefined {
  return wordsOf(name)
    .map((word) => MEANINGS.find(([, words]) => words.test(word))?.[0])
    .findLast(Boolean);
}

const PRICE =
  /^(\w*price|prices|costs?|fees?|fare|rent|msrp|mrp|preis|prix|precio)$/;
const SUM =
  /^(amount|amt|balance|profit|loss|losses|pnl|refund|discount|payment|payout|bet|stake|cash|cashflow|revenue|sales)$/;

export function isPriceName(name: string): boolean {
  return wordsOf(name).some((word) => PRICE.test(word));
}

/** Money that may go either way. */
export function isSumName(name: string): boolean {
  return wordsOf(name).some((word) => SUM.test(word));
}

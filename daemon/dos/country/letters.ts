/** A country's tables of letters in a code page. Each is a DOS string with a character for every byte. */
import type { Country } from "../../common/countries.ts";
import type { CodePage } from "../../console/codepage.ts";

/** What sorts as a plainer character, although Unicode does not take it apart. */
const PLAIN = new Map(["ÆA", "ØO", "ÐD", "ĐD", "ŁL", "ßS", "ЁЕ", "¿?", "¡!", '«"', '»"', ..."¢£¥₧ƒ¤€"].map(
  ([character, plain = "$"]) => [character, plain],
));
/** The code pages of the first PCs use Greek letters as signs, which have no case. */
const GREEK_SIGN = /[σφµ]/;
const PAGES_WITH_SIGNS = [437, 850, 857, 858, 860, 861, 862, 863, 865];

function tableOf(page: CodePage, change: (character: string) => string): string {
  return String.fromCharCode(
    ...[...page.characters].map((one, byte) => {
      const changed = GREEK_SIGN.test(one) && PAGES_WITH_SIGNS.includes(page.number) ? one : change(one);
      return (changed.length === 1 ? page.byteOf(changed) : undefined) ?? byte;
    }),
  );
}

function withoutAccent(letter: string): string {
  const [base] = letter.normalize("NFD");
  return /[A-Z]/.test(base) ? base : letter;
}

/** A letter whose capital the code page lacks loses its accent. So does é in 437, but in Nordic countries. */
export function upperCase({ alphabet = "" }: Country, page: CodePage): string {
  return tableOf(page, (one) => {
    const capital = one.toUpperCase();
    if (capital.length > 1) return one;
    const isAvoided = one === "é" && page.number === 437 && !alphabet.includes("Å");
    return page.byteOf(capital) === undefined || isAvoided ? withoutAccent(capital) : capital;
  });
}

export function lowerCase(page: CodePage): string {
  return tableOf(page, (one) => one.toLowerCase());
}

/** The rank of each capital in a country's alphabet. */
function ranks({ alphabet }: Country): Map<string, number> {
  const groups = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  let at = 0;
  for (const group of alphabet?.split(" ") ?? []) {
    if (groups.includes(group[0])) groups[at = groups.indexOf(group[0])] = group;
    else groups.splice(++at, 0, group);
  }
  return new Map(groups.flatMap((group, rank) => [...group].map((letter) => [letter, rank] as const)));
}

/** The weights for sorting. A letter weighs as its plain capital, unless the alphabet has a rank for it. */
export function collatingOrder(country: Country, page: CodePage): string {
  const rankOf = ranks(country), first = "A".charCodeAt(0);
  const plain = tableOf(page, (one) => {
    const capital = one.toUpperCase().length === 1 && !PLAIN.has(one) ? one.toUpperCase() : one;
    return rankOf.has(capital) && page.byteOf(capital)
      ? capital
      : PLAIN.get(capital) ?? withoutAccent(capital);
  });
  return plain.replace(/[^]/g, (one) => {
    const rank = rankOf.get(page.toUnicode(one));
    return rank === undefined ? one : String.fromCharCode(first + rank);
  });
}

/** A word as a DOS string, with plain letters for those that the code page lacks. */
export function spelled(word: string, page: CodePage): string {
  const plain = (one: string) =>
    (PLAIN.get(one.toUpperCase()) ?? withoutAccent(one.toUpperCase())).toLowerCase();
  return page.fromUnicode([...word].map((one) => page.byteOf(one) === undefined ? plain(one) : one).join(""));
}

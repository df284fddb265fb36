import type { Row } from './header.js';

const PREFIXED = 'm|g|s|l|L|A|V|W|Wh|VA|var|J|N|Nm|Pa|bar|Hz|S|Ω|ohm|mol|t|rad|lx|Sv|Bq|T';
const WHOLE = [
  '[%‰°º$€£¥#]|[°º] ?[CFK]|[℃℉CFK]|deg(rees?)?[ _]?[CFKNET]?|celsius|fahrenheit|kelvin|percent|pct|%? ?RH|vol ?%',
  'pp[mbt]v?|psi[ag]?|barg|atm|mmHg|inHg|mb|NTU|FNU|PSU|pH|rpm|dBA?|dBm|lux|hp|BTU|MMBtu|USD|EUR|GBP',
  'in|ft|yd|mi|mph|kph|kn|kts?|knots|lbs?|oz|gal|gpm|cfs|cfm|scf|bbl|bpd|tons?|tonnes?|met(er|re)s|feet|volts?|amps?',
  'h|hrs?|hours?|min|minutes?|secs?|seconds?|d|days?|yr|counts?|pcs|units?|UTC|GMT|TS|RN|unitless',
].join('|');
const SYMBOL = `([nuµμmcdhkMG]?(${PREFIXED})|${WHOLE})(\\^?-?[1-3]|[²³]|⁻[¹²³])?`;
const UNIT = new RegExp(`^1?/?${SYMBOL}([/*·. ]${SYMBOL}){0,3}$`, 'i');
const TIME_FORMAT = /^(yy|yyyy|mm|dd|hh)([-/.: T]+(yy|yyyy|mm|dd|hh|ss))+$/i;
const BRACKETED = /^(\[[^\]]*\]|\([^)]*\))$/;
/** What stands above a column that has no unit. */
const NO_UNIT = /^(-*|\[-?\]|\(-?\))$/;
const LONGEST_UNIT = 40;

function isUnit(text: string): boolean {
  if (text.length > LONGEST_UNIT || NO_UNIT.test(text)) return false;
  // Accountants write negative numbers in brackets.
  return UNIT.test(text) || TIME_FORMAT.test(text) || (BRACKETED.test(text) && !/^.[-$€£]?\d/.test(text));
}

/** Whether a row clearly gives units: it holds nothing else, and one of them stands above a column of numbers. */
export function isUnitRow(cells: string[], below: Row[]): boolean {
  const texts = cells.map((cell) => cell.trim());
  if (!texts.every((text) => NO_UNIT.test(text) || isUnit(text))) return false;
  const holdsNumbers = (column: number): boolean => {
    const values = below.map((row) => row.cells[column]?.trim() ?? '').filter(Boolean);
    const numbers = values.filter((value) => /^[-+]?[.,]?\d/.test(value)).length;
    return numbers > 0 && 2 * numbers >= values.length;
  };
  return texts.some((text, column) => isUnit(text) && holdsNumbers(column));
}

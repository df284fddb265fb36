/** Turns each refinery's crudes in stock into the rows of its blend plan. */
import type { Row } from 'cupel';
import type { LegacyHighs } from 'highs';
import { type Limits, apiGravity, cheapestBlend, specificGravity, sum } from './program.js';

export interface Stock extends Limits {
  refinery_id: string;
  target_barrels: number | null;
  available_barrels: number | null;
  price_per_barrel: number;
  api_gravity: number | null;
  sulfur_pct: number | null;
}

type UsableStock = Stock & { available_barrels: number; api_gravity: number; sulfur_pct: number };

/** A crude whose quality is unknown, or is one that no oil has, cannot be planned with. */
function isUsable(stock: Stock): stock is UsableStock {
  const { available_barrels: barrels, api_gravity: api, sulfur_pct: sulfur } = stock;
  if (barrels === null || api === null || sulfur === null) return false;
  return barrels > 0 && Math.abs(api) <= 100 && sulfur >= 0 && sulfur <= 100;
}

function planRefinery(highs: LegacyHighs, stocks: [Stock, ...Stock[]]): Row[] {
  const target = stocks[0].target_barrels ?? 0;
  const crudes = stocks.filter(isUsable).map((stock) => ({
    stock,
    share: Math.min(1, stock.available_barrels / target),
    price: stock.price_per_barrel,
    gravity: specificGravity(stock.api_gravity),
    sulfur: stock.sulfur_pct,
  }));
  const { shares, unmet } = target > 0 ? cheapestBlend(highs, crudes, stocks[0]) : { shares: [], unmet: ['capacity'] };
  const mix = crudes.map((crude, index) => {
    const barrels = Number(((shares[index] ?? 0) * target).toFixed(6));
    return { ...crude, barrels: Math.max(0, Math.min(barrels, crude.stock.available_barrels)) };
  });
  const volume = sum(mix.map(({ barrels }) => barrels));
  const mass = sum(mix.map(({ barrels, gravity }) => barrels * gravity));
  const sulfur = sum(mix.map((crude) => crude.barrels * crude.gravity * crude.sulfur));
  const plan = {
    plan_status: unmet.length === 0 ? 'FULL' : volume > 0 ? 'PARTIAL' : 'INFEASIBLE',
    unmet_limit: unmet.join(', ') || null,
    blend_barrels: volume,
    blend_cost: sum(mix.map(({ barrels, price }) => barrels * price)),
    blend_api_gravity: volume > 0 ? apiGravity(mass / volume) : null,
    blend_sulfur_pct: volume > 0 ? sulfur / mass : null,
  };
  return stocks.map((stock) => {
    const barrels = mix.find((crude) => crude.stock === stock)?.barrels ?? 0;
    return { ...stock, ...plan, barrels, cost: barrels * stock.price_per_barrel };
  });
}

let solver: Promise<LegacyHighs> | undefined;

export async function planBlends(stocks: Stock[]): Promise<Row[]> {
  // The package's types describe its CommonJS build, in which the loader sits one level further down.
  solver ??= import('highs').then((module) => (module.default as unknown as () => Promise<LegacyHighs>)());
  const highs = await solver;
  const refineries = new Map<string, [Stock, ...Stock[]]>();
  for (const stock of stocks) {
    const own = refineries.get(stock.refinery_id);
    if (own) own.push(stock);
    else refineries.set(stock.refinery_id, [stock]);
  }
  return [...refineries.values()].flatMap((own) => planRefinery(highs, own));
}

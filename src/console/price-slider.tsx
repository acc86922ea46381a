import type { Histogram } from '../common/model/answer.ts';
import type { Choices, Choose } from './listing.ts';

interface Props {
  readonly histogram: Histogram;
  readonly range: Choices['priceRange'];
  readonly choose: Choose;
}

export function PriceSlider({ histogram, range, choose }: Props) {
  const { buckets } = histogram;
  const [min, max] = [Math.floor(Number(histogram.min)), Math.ceil(Number(histogram.max))];
  const [from, to] = range ?? [min, max];
  const highest = Math.max(...buckets.map(({ count }) => count));
  const move = (low: number, high: number) =>
    choose({ priceRange: low <= min && high >= max ? undefined : [low, high] });
  return (
    <fieldset class="slider">
      <legend>
        Price, {from} to {to}
      </legend>
      <svg viewBox={`0 0 ${buckets.length} 1`} preserveAspectRatio="none" role="img" aria-label="Results by price">
        {buckets.map(({ count, requested }, at) => {
          // The root keeps a thin tail of dear products visible.
          const height = Math.sqrt(count / highest);
          return (
            <rect key={at} class={requested ? 'in' : 'out'} x={at + 0.05} y={1 - height} width={0.9} height={height} />
          );
        })}
      </svg>
      <div class="thumbs">
        <input
          type="range"
          aria-label="Lowest price"
          min={min}
          max={max}
          value={from}
          onInput={({ currentTarget }) => move(Math.min(currentTarget.valueAsNumber, to), to)}
        />
        <input
          type="range"
          aria-label="Highest price"
          min={min}
          max={max}
          value={to}
          onInput={({ currentTarget }) => move(from, Math.max(currentTarget.valueAsNumber, from))}
        />
      </div>
    </fieldset>
  );
}

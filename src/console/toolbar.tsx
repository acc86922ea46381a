import type { ComponentChildren } from 'preact';
import { useId } from 'preact/hooks';
import type { Choose, Listing } from './listing.ts';

interface SelectProps {
  readonly label: string;
  readonly value: string | undefined;
  readonly options: readonly string[];
  /** What stands for the empty value, if that can be chosen. */
  readonly none?: string;
  onChange(value: string): void;
}

export function Select({ label, value, options, none, onChange }: SelectProps) {
  const id = useId();
  if (options.length === 0) return null;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} value={value ?? ''} onChange={(event) => onChange(event.currentTarget.value)}>
        {none && <option value="">{none}</option>}
        {options.map((option) => (
          <option key={option} value={option}>
            {option}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Toolbar({
  listing,
  choose,
  children,
}: {
  listing: Listing;
  choose: Choose;
  children: ComponentChildren;
}) {
  const { collection, choices } = listing;
  const toggle = (list: string) => {
    const others = choices.priceLists.filter((each) => each !== list);
    choose({ priceLists: choices.priceLists.includes(list) ? others : [list, ...others] });
  };
  return (
    <div class="toolbar">
      {listing.isSearchable && (
        <label class="field search">
          Search
          <input type="search" value={choices.text} onInput={(event) => choose({ text: event.currentTarget.value })} />
        </label>
      )}
      {children}
      <Select
        label="Locale"
        value={choices.locale}
        options={collection.locales}
        onChange={(locale) => choose({ locale })}
      />
      <Select
        label="Currency"
        value={choices.currency}
        options={collection.currencies}
        none="No prices"
        onChange={(currency) => choose({ currency: currency || undefined, priceRange: undefined })}
      />
      <Select
        label="Order"
        value={listing.orders.has(choices.order) ? choices.order : ''}
        options={[...listing.orders.keys()]}
        none={listing.isSearching ? 'Relevance' : 'Default'}
        onChange={(order) => choose({ order })}
      />
      {choices.currency && (
        <fieldset class="lists">
          <legend>Price lists. The one ticked last wins.</legend>
          {collection.priceLists.map((list) => (
            <label key={list}>
              <input type="checkbox" checked={choices.priceLists.includes(list)} onChange={() => toggle(list)} />
              {list}
            </label>
          ))}
        </fieldset>
      )}
    </div>
  );
}

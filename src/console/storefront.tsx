import { useState } from 'preact/hooks';
import { print, printQuery } from '../language/printer.ts';
import { type Query, SECTIONS } from '../language/tree.ts';
import type { Answer } from '../model/answer.ts';
import type { CollectionDescription, Description } from '../model/description.ts';
import { useCall } from './api.ts';
import { Facets } from './facets.tsx';
import { type Choose, firstChoices, Listing, mainCollection } from './listing.ts';
import { Alert } from './notices.tsx';
import { PriceSlider } from './price-slider.tsx';
import { Results } from './results.tsx';
import { Select, Toolbar } from './toolbar.tsx';
import { Tree } from './tree.tsx';

interface Props {
  readonly description: Description;
  /** It asks again whenever this changes. A price can also change by the clock, with no new version. */
  readonly occasion: unknown;
  onEdit(query: string): void;
}

export function Storefront(props: Props) {
  const { collections } = props.description;
  const [name, setName] = useState<string>();
  const collection = collections.find((each) => each.name === name) ?? mainCollection(props.description);
  return <Shelf key={collection.name} {...props} collection={collection} onCollection={setName} />;
}

function Shelf(props: Props & { collection: CollectionDescription; onCollection(name: string): void }) {
  const { description, collection } = props;
  const [choices, setChoices] = useState(() => firstChoices(collection));
  const choose: Choose = (changes) => setChoices((last) => ({ ...last, page: 1, ...changes }));
  const listing = new Listing(description, collection, choices);
  const { value: answer, fault } = useCall<Answer>('v1/query', { query: printQuery(listing.query) }, props.occasion);
  const menu = listing.tree && answer?.hierarchies?.[listing.tree.name]?.menu;
  const [isWide] = useState(() => matchMedia('(min-width: 50rem)').matches);

  return (
    <>
      <Toolbar listing={listing} choose={choose}>
        <Select
          label="Collection"
          value={collection.name}
          options={description.collections.map(({ name }) => name)}
          onChange={props.onCollection}
        />
      </Toolbar>
      <Alert fault={fault?.code === 'unreachable' ? undefined : fault} />
      <div class="shelf">
        <div class="main">
          {answer && <Results listing={listing} answer={answer} choose={choose} />}
          <QueryText text={layOut(listing.query)} onEdit={props.onEdit} />
        </div>
        <details class="filters card" open={isWide}>
          <summary>Filters</summary>
          {menu && <Tree title={listing.tree?.name ?? ''} nodes={menu} path={choices.path} choose={choose} />}
          {listing.isPriced && answer?.priceHistogram && (
            <PriceSlider histogram={answer.priceHistogram} range={choices.priceRange} choose={choose} />
          )}
          <Facets groups={answer?.facets ?? []} chosen={choices.facets} choose={choose} />
        </details>
      </div>
    </>
  );
}

function QueryText({ text, onEdit }: { text: string; onEdit(query: string): void }) {
  const [copied, setCopied] = useState<string>();
  const copy = async () => {
    // There is no clipboard on plain HTTP beyond loopback. Selecting the text is the next best thing.
    getSelection()?.selectAllChildren(document.getElementById('query-text') as HTMLElement);
    await navigator.clipboard?.writeText(text).then(() => setCopied(text));
  };
  return (
    <section class="card" aria-label="The query behind this view">
      <div class="row">
        <h2>The query behind this view</h2>
        <button type="button" onClick={copy}>
          {copied === text ? 'Copied' : 'Copy'}
        </button>
        <button type="button" onClick={() => onEdit(text)}>
          Edit
        </button>
      </div>
      <pre id="query-text">{text}</pre>
    </section>
  );
}

/** A line for each constraint. */
function layOut(query: Query): string {
  const sections = SECTIONS.filter((name) => query[name].length > 0);
  const blocks = sections.map((name) => `  ${name}(\n    ${query[name].map(print).join(',\n    ')})`);
  return `${[`query(collection(${print(query.collection)})`, ...blocks].join(',\n')})`;
}

// What the names of tables and columns usually mean. Each pattern is matched against `phraseOf` a name.

/** Lower-case words with spaces between, from snake case or camel case. */
export function phraseOf(name: string): string {
  const spaced = name.replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1 $2');
  return (
    spaced
      .toLowerCase()
      .match(/[\p{L}\d]+/gu)
      ?.join(' ') ?? ''
  );
}

export function singularOf(phrase: string): string {
  return phrase.replace(/ies\b/g, 'y').replace(/(?<=ss|x|ch|sh)es\b|(?<=\S\S[^su\s])s\b/g, '');
}

const anyOf = (words: string) => new RegExp(`\\b(${words})\\b`);
const oneOf = (phrases: string) => new RegExp(`^(${phrases})$`);

/** Tables go by their singular. */
export const TABLES = {
  /** People, what they bought, and how they sign in. These are never read. */
  private: anyOf(
    'customer|client|user|person|people|member|staff|employee|partner|contact|subscriber|account|admin|administrator|role|' +
      'permission|address|order|purchase|cart|basket|checkout|line item|payment|invoice|refund|return|shipment|fulfillment|' +
      'subscription|wishlist|review|session|auth|authentication|identity|login|token|password|credential|secret|api key|invite|' +
      '(order|cart|basket|invoice|sale|purchase) ?(item|line|detail)',
  ),
  /** What no shopper filters by. */
  machinery: anyOf(
    'asset|image|media|file|shipping|tax|price|inventory|stock|supplier|history|log|audit|index|currency',
  ),
  product: /(^| )(product|product template|article|item|good|listing|book|part)$/,
  variant: /(^| )(variant|variation|sku|product product)$/,
  price: anyOf('price|pricing|channel listing|\\w*channellisting'),
  notPrice: /(list|rule|history|log|preference)$/,
  priceList: /(list|channel|price group)$/,
  stock: anyOf('stock|inventory'),
};

export const COLUMNS = {
  /** A table that has one is about purchases, whatever its name. */
  purchase: oneOf('(order|cart|basket|invoice|shipment) id'),
  private: anyOf(
    'password|secret|token|hash|salt|email|phone|cost|margin|purchase|supplier|internal note|private note|created by|updated by',
  ),
  /** They say nothing of a product, and a table with only these and two links is a link table. */
  bookkeeping: oneOf(
    'id|(create|write) (uid|date)|(created|updated|modified|deleted|inserted)( at| on)?|version|position|rank|(sort )?order|sort|sequence',
  ),
  label: [/^name$/, /^title$/, /^(label|value|display name)$/, / (name|title)$/],
  code: oneOf('code|slug|handle|sku|ean|barcode'),
  longText: anyOf('description|body|summary|content'),
  locale: oneOf('(locale|language|lang)( code)?'),
  /** Text that shoppers tick. */
  facet: oneOf('colou?r|size|material|brand|manufacturer|vendor|category|(product )?type'),
  parent: anyOf('parent'),
  position: oneOf('position|rank|sort order|sequence'),
  quantity: oneOf('quantity|qty|stock|(stock|count|quantity) on hand|stock quantity'),
  gross: oneOf('(price |amount )?(gross|with tax|incl tax)( price| amount)?'),
  net: oneOf('(price |amount )?(net|without tax|excl tax)( price| amount)?'),
  amount: oneOf('(unit |list |base |retail )?(price|amount)( amount|( in)? cents)?'),
  currency: oneOf('currency( code)?'),
  minQuantity: oneOf('min(imum)? (quantity|qty)'),
  from: oneOf('valid from|starts? (at|on|date)|date start'),
  to: oneOf('valid (to|until)|ends? (at|on|date)|expires at|date end'),
  sellable: oneOf('(is )?sellable'),
  deletedAt: oneOf('(deleted|archived|discarded|removed)( at| on)?'),
  shown: oneOf('(is )?(enabled|active|published|visible)'),
  hidden: oneOf('(is )?(deleted|archived|disabled|hidden|private|internal|discontinued)'),
  status: oneOf('status|state'),
};

export const SHOWN_STATUS = /^(active|published|live|enabled)$/i;

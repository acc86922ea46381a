/** What the client has to know of a collection. It is only a type: a mapping's, or one that `liveshelf types` writes. */
export interface Shape {
  readonly key: unknown;
  readonly attributes: object;
  readonly associatedData: object;
  readonly references: object;
}

// Turns texts into vectors of 384 numbers. The model is fetched from Hugging Face at the first start, and then cached.
import { pipeline } from '@huggingface/transformers';

const model = await pipeline('feature-extraction', 'Xenova/all-MiniLM-L6-v2', { dtype: 'fp32' });

/** Products and queries must go through the same model. */
export async function embed(texts) {
  const vectors = await model(texts, { pooling: 'mean', normalize: true });
  return vectors.tolist();
}

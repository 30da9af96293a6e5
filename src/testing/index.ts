import '../stack/unbundled.ts';

export type { Specimen } from '../gallery/specimen.ts';
export { type TestClient, type TestClientOptions, testClient } from './client.ts';
export type { FieldValues, TestForm } from './form.ts';
export { type MockProvider, type MockProviderOptions, mockProvider } from './mock-provider.ts';
export type { TestPage } from './page.ts';

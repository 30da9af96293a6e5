/** A `Content-Disposition` header for any file name: a plain one for old clients, and the real one encoded. */
export function contentDisposition(kind: 'attachment' | 'inline', name: string): string {
  const clean = name.toWellFormed().replace(/[\p{Cc}\p{Cf}/\\]/gu, '_');
  const encoded = encodeURIComponent(clean).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return `${kind}; filename="${clean.replace(/[^\w. -]/g, '_')}"; filename*=UTF-8''${encoded}`;
}

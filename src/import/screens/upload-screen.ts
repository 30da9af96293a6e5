import type { Locale } from 'viewstack';
import type { SheetLimits } from '../sheet/index.ts';
import { importableFields, type Target } from '../target.ts';
import { ImportScreen } from './import-screen.ts';

const MEGABYTE = 1024 * 1024;

export function sizeText(bytes: number, { t }: Locale): string {
  return bytes >= MEGABYTE ? t('limit.megabytes', { count: bytes / MEGABYTE }) : t('limit.bytes', { count: bytes });
}

/** Asks for a file, or for cells. */
export class UploadScreen extends ImportScreen {
  static override layout = 'import/upload';
  readonly introduction: string;
  readonly limitsHint: string;
  readonly closeUri: string;

  constructor(target: Target, { fileBytes, fileRows }: SheetLimits, closeUri: string, problem: string | undefined) {
    super(target, problem === undefined ? [] : [problem]);
    const { locale } = target.context;
    const labels = importableFields(target).map((field) => locale.fieldLabel(field));
    this.introduction = locale.t('import.introduction', { fields: labels.join(locale.t('types.list_separator')) });
    this.limitsHint = locale.t('import.limits', {
      size: sizeText(fileBytes, locale),
      rows: locale.formatNumber(fileRows),
    });
    this.closeUri = closeUri;
  }
}

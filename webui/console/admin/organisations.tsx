import { useMemo } from "react";
import { useList } from "../centre/hooks";
import { useUser } from "../session/session";
import { Select } from "../ui/Field";
import { text } from "./strings";

/** The organisations that the networks, the status tables or the user's own terms name, by number. */
export function useOrganisations() {
  const networks = useList("networks");
  const tables = useList("statusTables");
  const own = useUser()?.organisations;
  return useMemo(() => {
    const names = new Map([
      ...networks.flatMap(({ organisations }) => organisations.map(({ serves, name }) => [serves, name] as const)),
      ...tables.map(({ organisation, name }) => [organisation, name] as const),
    ]);
    return {
      numbers: (Array.isArray(own) ? own : [...names.keys()]).toSorted((a, b) => a - b),
      nameOf: (number: number) => (names.has(number) ? `${names.get(number) ?? ""} (${number})` : String(number)),
    };
  }, [networks, tables, own]);
}

interface OrganisationSelectProps {
  label: string;
  value: number | undefined;
  onChange: (value: number | undefined) => void;
}

export function OrganisationSelect({ label, value, onChange }: OrganisationSelectProps) {
  const { numbers, nameOf } = useOrganisations();
  const listed = value === undefined || numbers.includes(value) ? numbers : [...numbers, value];
  return (
    <Select
      label={label}
      value={value?.toString() ?? ""}
      options={[["", text.automatic], ...listed.map((number) => [String(number), nameOf(number)] as const)]}
      onChange={(chosen) => onChange(chosen === "" ? undefined : Number(chosen))}
    />
  );
}

import { useUser } from "../session/session";
import { Checkbox, Select } from "../ui/Field";
import { useOrganisations } from "./organisations";
import { text } from "./strings";
import { grants, RIGHTS, ROLES, type Terms, withRight } from "./terms";

export function TermsFields({ terms, onChange }: { terms: Terms; onChange: (terms: Terms) => void }) {
  const user = useUser();
  const { numbers, nameOf } = useOrganisations();
  const all = terms.organisations === "all";
  const chosen = terms.organisations === "all" ? [] : terms.organisations;
  const reach = (organisations: Terms["organisations"]) => onChange({ ...terms, organisations });
  return (
    <>
      <Select
        label={text.role}
        value={terms.role}
        options={ROLES.map((role) => [role, text.roles[role]] as const)}
        onChange={(role) => onChange({ ...terms, role })}
      />
      <fieldset>
        <legend>{text.organisations}</legend>
        <div className="admin-checks">
          {user?.organisations === "all" && (
            <Checkbox label={text.all} checked={all} onChange={(on) => reach(on ? "all" : [])} />
          )}
          {[...new Set([...numbers, ...chosen])].map((number) => (
            <Checkbox
              key={number}
              label={<bdi>{nameOf(number)}</bdi>}
              disabled={all}
              checked={all || chosen.includes(number)}
              onChange={(on) => reach(on ? [...chosen, number] : chosen.filter((it) => it !== number))}
            />
          ))}
        </div>
      </fieldset>
      <fieldset>
        <legend>{text.rightsTitle}</legend>
        <div className="admin-checks">
          {RIGHTS.map((right) => (
            <Checkbox
              key={right}
              label={text.rights[right]}
              checked={grants(terms, right)}
              disabled={!user?.rights.includes(right) && !grants(terms, right)}
              onChange={(on) => onChange(withRight(terms, right, on))}
            />
          ))}
        </div>
      </fieldset>
    </>
  );
}

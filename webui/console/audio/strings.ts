import { strings } from "../i18n/strings";

export const text = strings({
  en: {
    ready: "Audio ready",
    notReady: "Audio not ready",
    level: "Microphone level",
    enable: "Turn sound on",
    accept: "Keep it so",
    settings: "Open settings",
    sound: {
      blocked: {
        problem: "Sound is off",
        remedy: "You hear no call or alarm until you click on the page.",
      },
      insecure: {
        problem: "No sound or microphone on this address",
        remedy: "Browsers allow them only over HTTPS or on localhost. Use TLS, or forward the port to this computer.",
      },
      failed: {
        problem: "Sound does not work",
        remedy: "Check the headset and the loudspeaker. The console keeps trying.",
      },
    },
    microphone: {
      asking: {
        problem: "Microphone needed to talk",
        remedy: "Choose Allow when the browser asks.",
      },
      blocked: {
        problem: "Microphone blocked",
        remedy: "Allow it in the site settings, beside the address bar, then try again.",
      },
      missing: {
        problem: "No microphone",
        remedy: "Plug one in, or close the program that is using it.",
      },
    },
    lost: {
      microphone: "Microphone unplugged",
      headset: "Headset unplugged",
      loudspeaker: "Loudspeaker unplugged",
      pedal: "Pedal not found",
    },
    standIn: "Plug it back in. Until then another device stands in, if there is one.",
  },
  fr: {
    ready: "Audio prêt",
    notReady: "Audio non prêt",
    level: "Niveau du microphone",
    enable: "Activer le son",
    accept: "Garder ainsi",
    settings: "Ouvrir les réglages",
    sound: {
      blocked: {
        problem: "Le son est coupé",
        remedy: "Vous n’entendrez ni appel ni alarme avant de cliquer sur la page.",
      },
      insecure: {
        problem: "Ni son ni microphone à cette adresse",
        remedy:
          "Les navigateurs ne les permettent qu’en HTTPS ou sur localhost. Utilisez TLS ou redirigez le port vers cet ordinateur.",
      },
      failed: {
        problem: "Le son ne fonctionne pas",
        remedy: "Vérifiez le casque et le haut-parleur. La console réessaie.",
      },
    },
    microphone: {
      asking: {
        problem: "Microphone requis pour parler",
        remedy: "Choisissez Autoriser quand le navigateur le demande.",
      },
      blocked: {
        problem: "Microphone bloqué",
        remedy: "Autorisez-le dans les paramètres du site, près de la barre d’adresse, puis réessayez.",
      },
      missing: {
        problem: "Pas de microphone",
        remedy: "Branchez-en un ou fermez le programme qui l’utilise.",
      },
    },
    lost: {
      microphone: "Microphone débranché",
      headset: "Casque débranché",
      loudspeaker: "Haut-parleur débranché",
      pedal: "Pédale introuvable",
    },
    standIn: "Rebranchez-le. En attendant, un autre appareil le remplace s’il y en a un.",
  },
  es: {
    ready: "Audio listo",
    notReady: "Audio no listo",
    level: "Nivel del micrófono",
    enable: "Activar el sonido",
    accept: "Dejarlo así",
    settings: "Abrir ajustes",
    sound: {
      blocked: {
        problem: "El sonido está desactivado",
        remedy: "No oirá llamadas ni alarmas hasta que haga clic en la página.",
      },
      insecure: {
        problem: "Sin sonido ni micrófono en esta dirección",
        remedy:
          "Los navegadores solo los permiten por HTTPS o en localhost. Use TLS o redirija el puerto a este equipo.",
      },
      failed: {
        problem: "El sonido no funciona",
        remedy: "Revise los auriculares y el altavoz. La consola sigue intentándolo.",
      },
    },
    microphone: {
      asking: {
        problem: "Hace falta el micrófono para hablar",
        remedy: "Elija Permitir cuando el navegador pregunte.",
      },
      blocked: {
        problem: "Micrófono bloqueado",
        remedy: "Permítalo en los ajustes del sitio, junto a la barra de direcciones, y reinténtelo.",
      },
      missing: {
        problem: "No hay micrófono",
        remedy: "Conecte uno o cierre el programa que lo usa.",
      },
    },
    lost: {
      microphone: "Micrófono desconectado",
      headset: "Auriculares desconectados",
      loudspeaker: "Altavoz desconectado",
      pedal: "No se encuentra el pedal",
    },
    standIn: "Vuelva a conectarlo. Mientras tanto lo sustituye otro dispositivo, si lo hay.",
  },
  de: {
    ready: "Audio bereit",
    notReady: "Audio nicht bereit",
    level: "Mikrofonpegel",
    enable: "Ton einschalten",
    accept: "So lassen",
    settings: "Einstellungen öffnen",
    sound: {
      blocked: {
        problem: "Der Ton ist aus",
        remedy: "Sie hören weder Ruf noch Alarm, bis Sie auf die Seite klicken.",
      },
      insecure: {
        problem: "Unter dieser Adresse weder Ton noch Mikrofon",
        remedy:
          "Browser erlauben sie nur über HTTPS oder auf localhost. Nutzen Sie TLS oder leiten Sie den Port hierher weiter.",
      },
      failed: {
        problem: "Der Ton funktioniert nicht",
        remedy: "Prüfen Sie Headset und Lautsprecher. Die Konsole versucht es weiter.",
      },
    },
    microphone: {
      asking: {
        problem: "Zum Sprechen wird das Mikrofon gebraucht",
        remedy: "Wählen Sie Zulassen, wenn der Browser fragt.",
      },
      blocked: {
        problem: "Mikrofon blockiert",
        remedy: "Erlauben Sie es in den Website-Einstellungen neben der Adressleiste und versuchen Sie es erneut.",
      },
      missing: {
        problem: "Kein Mikrofon",
        remedy: "Schließen Sie eines an oder beenden Sie das Programm, das es nutzt.",
      },
    },
    lost: {
      microphone: "Mikrofon getrennt",
      headset: "Headset getrennt",
      loudspeaker: "Lautsprecher getrennt",
      pedal: "Fußtaste nicht gefunden",
    },
    standIn: "Schließen Sie das Gerät wieder an. Bis dahin springt ein anderes ein, falls vorhanden.",
  },
  cs: {
    ready: "Zvuk připraven",
    notReady: "Zvuk nepřipraven",
    level: "Úroveň mikrofonu",
    enable: "Zapnout zvuk",
    accept: "Ponechat",
    settings: "Otevřít nastavení",
    sound: {
      blocked: {
        problem: "Zvuk je vypnutý",
        remedy: "Dokud na stránku neklepnete, neuslyšíte hovory ani poplachy.",
      },
      insecure: {
        problem: "Na této adrese není zvuk ani mikrofon",
        remedy:
          "Prohlížeče je povolují jen přes HTTPS nebo na localhostu. Použijte TLS nebo přesměrujte port na tento počítač.",
      },
      failed: {
        problem: "Zvuk nefunguje",
        remedy: "Zkontrolujte náhlavní soupravu a reproduktor. Konzole to zkouší dál.",
      },
    },
    microphone: {
      asking: {
        problem: "K hovoru je potřeba mikrofon",
        remedy: "Až se prohlížeč zeptá, zvolte Povolit.",
      },
      blocked: {
        problem: "Mikrofon je blokován",
        remedy: "Povolte jej v nastavení webu vedle adresního řádku a zkuste to znovu.",
      },
      missing: {
        problem: "Chybí mikrofon",
        remedy: "Připojte jej nebo ukončete program, který jej používá.",
      },
    },
    lost: {
      microphone: "Mikrofon odpojen",
      headset: "Náhlavní souprava odpojena",
      loudspeaker: "Reproduktor odpojen",
      pedal: "Pedál nenalezen",
    },
    standIn: "Připojte zařízení zpět. Do té doby je zastoupí jiné, pokud existuje.",
  },
});

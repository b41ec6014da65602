"""The words by which columns and cells are recognised, as `cells.plain` spells them.

Where order matters, the likeliest word comes first. English leads each list; German, French,
Spanish, Italian, Portuguese, Dutch, Polish and the Nordic languages follow.
"""


def _list(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Columns

RISK = _list("""
    risk believedrisk belief posteriormean risiko risque riesgo rischio risco risico ryzyko
""")
PUBLISHED_RISK = RISK + _list("value observation observed oraclevalue incidenza wert valeur valor")
HEADCOUNT = ("headcount",)
WEEKDAY = _list("weekday dayofweek")
GROUP = ("group", *WEEKDAY)

DATE = _list("""
    date targetenddate weekenddate weekendingdate weekending day occasion attendancedate workdate
    visitdate eventdate timestamp datetime eventtime time datum tag zeitstempel zeitpunkt jour
    horodatage fecha dia data giorno dag dzien dato
""")
START = _list("""
    from start begin enter startdate begindate starttime begintime startsat startat starts fromdate
    datefrom fromts bookedfrom bookingstart startdatetime arrival checkin checkintime timein entry
    von beginn anfang startdatum debut datededebut du inicio desde fechadeinicio inizio dal van od
    poczatek fra fran
""")
END = _list("""
    to end leave enddate endtime endsat endat ends until todate dateto tots bookedto bookeduntil
    bookingend enddatetime finish departure checkout checkouttime timeout exit bis ende enddatum fin
    datedefin au hasta fechadefin fim fine al tot einde eind do koniec til till slut
""")
# Beginnings of the names of dates that say nothing of when someone came.
BOOKKEEPING = _list("creat modif updat export import sync cancel delet erstel geander")
ZONE = _list("timezone tz zeitzone fuseauhoraire")
CALENDAR = _list("year week month epiweek mmwrweek mmwryear population")
ISO_YEAR = _list("isoyear anno jahr meldejahr")
ISO_WEEK = _list("isoweek settimana kw kalenderwoche meldewoche")

# Identifiers come before names, which two people may share.
PERSON = _list("""
    userid employeeid personid staffid workerid memberid employeenumber employeeno empid login email
    useremail emailaddress mail personalnummer mitarbeiternummer matricule matricola username user
    employee person worker member attendee cardholder employeename personname staffname fullname
    displayname bookedfor benutzer benutzername nutzer mitarbeiter mitarbeiterin utilisateur salarie
    employe collaborateur personne usuario empleado persona utente dipendente utilizador funcionario
    gebruiker medewerker uzytkownik pracownik osoba anvandare bruger bruker kayttaja badgeid
    badgenumber badgeno badge cardid cardnumber cardno card ausweis ausweisnummer bookedby owner
""")
# These may as well name a floor or a team.
NAME = _list("name nom nombre nome naam namn navn nazwisko")
NAME_PART = _list("""
    firstname givenname lastname surname familyname vorname nachname prenom apellido apellidos
    cognome voornaam achternaam imie
""")

PRESENT = _list("present attendance attended peoplepresent")
ALSO_PRESENT = _list("""
    presence presences presents inoffice onsite checkedin checkins attendees occupants anwesend
    anwesende anwesenheit anwesenheitsquote presentes asistencia asistentes presenti presenze
    presenza presencas aanwezig aanwezigen aanwezigheid obecni obecnosc frekwencja narvaro
""")
COUNT = _list("""
    count people persons employees staff workers anzahl personen personnes personas persone aantal
""")
# Whole numbers under these names may be people or percentages.
OCCUPANCY = _list("""
    occupancy utilisation utilization auslastung belegung occupation ocupacion occupazione bezetting
""")
PERCENT = _list("percent percentage pct perc prozent pourcentage porcentaje percentuale procent")
SHARE = _list("""
    share fraction proportion rate ratio anteil quote anwesenheitsquote taux part tasa tasso quota
""")
# These leave a column's meaning as it is: `number of people present`.
PADDING = _list("""
    number num no n count total daily of people staff employees workers persons anzahl nombre nb de
    d di numero aantal liczba
""")

# Rows of one date that differ in these are parts of the day, to be summed.
PART = _list("""
    floor level storey building site office location zone area wing room space neighbourhood
    neighborhood section campus team department dept division unit group plan planname zonename
    etage stockwerk gebaude standort bereich raum abteilung batiment equipe service planta piso
    edificio equipo departamento piano sede reparto andar verdieping gebouw afdeling pietro budynek
""")
# Rows that differ in these are other views of the same people, and are never summed.
VIEW = _list("""
    time hour slot shift period metric measure variable indicator type kind status source export
    exported file version revision run batch note notes comment comments uhrzeit stunde heure hora
""")
NOTE = _list("note notes comment comments remark remarks bemerkung kommentar commentaire notas")
AROUND_FLAGS = _list("is was has at on date time flag booking am le")
STATUS = _list("""
    status bookingstatus reservationstatus attendancestatus state result outcome access
    buchungsstatus statut etat estado stato stan
""")

# Cells

TOTAL = _list("""
    total totals grandtotal subtotal sum average mean overall all allfloors gesamt gesamtergebnis
    summe insgesamt durchschnitt totaux totale totaal totalt razem suma
""")
YES = _list("""
    x y yes true t p present in office inoffice onsite here ja j wahr anwesend buro oui vrai bureau
    si sim presente oficina ufficio aanwezig kantoor tak
""")
TICKS = tuple("✓✔✅☑●•+")
REMOTE = _list("""
    remote home wfh homeoffice workfromhome workingfromhome teletravail remoto teletrabajo thuis
""")
NO = REMOTE + _list("""
    n no false f absent out off away sick ill leave holiday vacation pto ooo nein falsch abwesend
    krank urlaub non faux conge ausente assente nao nee afwezig nie nej
""")
NOT = _list("not no nicht non")
CROSSES = tuple("✗✘❌☐")
CLOSED = _list("closed holiday bankholiday publicholiday geschlossen feiertag ferme ferie cerrado")
# Beginnings of words, in a status or in the name of a column that flags a booking.
CALLED_OFF = _list("""
    cancel delet remov reject declin denied refus noshow notshow revok withdraw void storn abgesagt
    abgelehnt gelosch verweigert annul supprim anul rechaz denegad eliminad rifiut geannul afgewez
    odwol odrzuc avbok aflys avlys peruttu peruutet
""")
NOT_HELD = _list("""
    pending waitlist waitlisted tentative requested draft expired released autoreleased missed
    failed unconfirmed notcheckedin accessdenied
""")
HELD = _list("""
    ok active booked reserved confirmed approved accepted checkedin checkedout checkin checkout
    completed complete done finished ended attended used valid granted accessgranted allowed success
    entry exit late bestatigt gebucht aktiv genehmigt eingecheckt confirme confirmee confirmado
    confirmada confermato confermata bevestigd potwierdzona
""")

WEEKDAYS = (
    _list("monday mon mo montag lundi lun lunes lunedi segunda seg maandag ma poniedzialek"),
    _list("tuesday tue tues tu dienstag di mardi mar martes martedi terca ter dinsdag wtorek"),
    _list(
        "wednesday wed we mittwoch mi mercredi mer miercoles mie mercoledi quarta woensdag sroda"
    ),
    _list("thursday thu thur thurs donnerstag do jeudi jeu jueves jue giovedi quinta donderdag"),
    _list("friday fri fr freitag vendredi ven viernes vie venerdi sexta vrijdag vr piatek"),
    _list("saturday sat sa samstag samedi sam sabado sab sabato zaterdag za sobota"),
    _list("sunday sun su sonntag so dimanche dim domingo dom domenica zondag zo niedziela"),
)
MONTHS = (
    _list("jan january januar janner janvier janv enero ene gennaio gen janeiro januari sty"),
    _list("feb february februar fevrier fevr fev febrero febbraio fevereiro februari lut"),
    _list("mar march marz mrz mars marzo marco maart mrt"),
    _list("apr april avril avr abril abr aprile kwi"),
    _list("may mai mayo maggio mag maio mei maj"),
    _list("jun june juni juin junio giugno giu junho cze"),
    _list("jul july juli juillet juil julio luglio lug julho lip"),
    _list("aug august aout agosto ago augustus augusti sie"),
    _list("sep sept september septembre septiembre settembre set setembro wrz"),
    _list("oct october oktober okt octobre octubre ottobre ott outubro out paz"),
    _list("nov november novembre noviembre novembro lis"),
    _list("dec december dezember dez decembre diciembre dic dicembre dezembro gru"),
)
DATE_FILLERS = _list("t st nd rd th er of the at de del um a as om feira r 年 月 日")

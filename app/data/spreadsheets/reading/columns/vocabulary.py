"""What the words of a header mean, in English shorthand and in other languages.

Each key is one or more English words. Its spellings have spaces between them, and `_` within a phrase. Accents do not
matter. The languages are Spanish, Portuguese, French, German, Italian, Dutch, Polish, Turkish, Indonesian, Vietnamese,
Russian, Chinese, Japanese, Korean and Thai.
"""

_PARTIES = {
    "customer": "customers cust cus client retailer retailers store stores shop shops outlet branch account cliente "
    "clientes tienda sucursal loja filial magasin kunde kunden kd filiale negozio klant klanten winkel filiaal klient "
    "klienta sklep sklepu kontrahent kontrahenta müşteri mağaza şube pelanggan toko khách_hàng cửa_hàng клиент "
    "клиента магазин магазина контрагент 客户 客戶 门店 門店 店铺 顧客 得意先 店舗 고객 거래처 매장 ลูกค้า ร้าน ร้านค้า "
    "สาขา",
    "consignee": "ship_to ship_to_party recipient receiver destination dest dropoff drop_off destinatario "
    "destino destinataire empfänger warenempfänger odbiorca odbiorcy penerima получатель "
    "收货人 收货方 納品先 配送先 届け先 배송지 ผู้รับ",
    "site": "location loc node point place facility ubicación punto local ponto lieu standort punkt locatie "
    "lokalizacja lokasi địa_điểm точка точки 地点 节点 站点 สถานที่",
    "hub": "hubs depot depots warehouse wh whs dc depósito almacén bodega cedis armazém entrepôt lager magazzino "
    "magazijn magazyn magazynu depo gudang kho склад склада 仓库 倉庫 配送中心 창고 물류센터 คลัง คลังสินค้า",
    "truck": "vehicle veh lorry fleet vehículo camión veículo caminhão viatura véhicule fahrzeug lkw veicolo "
    "automezzo voertuig pojazd pojazdu araç kendaraan truk xe автомобиль автомобиля машина тс 车辆 車輛 車両 车 차량 "
    "รถ",
    "trucks": "vehicles lorries vans vehículos camiones veículos caminhões véhicules camions fahrzeuge veicoli "
    "voertuigen pojazdów машин автомобилей",
    "product": "sku material article prod producto artículo produto artigo produit artikel produkt prodotto articolo "
    "produktu towar towaru ürün produk barang sản_phẩm товар товара номенклатура 商品 产品 產品 物料 상품 제품 สินค้า",
    "order": "ord pedido orden encomenda commande auftrag auftrags bestellung bestell ordine zamówienie zamówienia "
    "sipariş pesanan đơn_hàng заказ заказа 订单 訂單 注文 受注 주문",
    "order no": "verkaufsbeleg số_đơn_hàng",
    "supplier": "suppliers vendor vendors proveedor fornecedor fournisseur lieferant lieferanten fornitore leverancier "
    "dostawca tedarikçi pemasok nhà_cung_cấp поставщик 供应商 仕入先 공급업체 ผู้ขาย ซัพพลายเออร์",
    "company": "firma empresa société azienda bedrijf",
    "line": "lines lineitem",
    "invoice": "factura fatura nota_fiscal facture rechnungs fattura factuur faktura faktury faktur hóa_đơn 发票",
    "document": "documento beleg dokument belge документ документа 单据 伝票",
    "delivery note": "albarán remito bl bon_de_livraison lieferschein ddt pakbon irsaliye surat_jalan накладная "
    "накладной 送货单",
}
_LABELS = {
    "id": "code cd key identifier cod código clave identificador identifiant kennung codice kod kodu kode mã код 编码 "
    "編碼 编号 編號 代码 コード 코드 รหัส",
    "no": "number nr num nbr nro número numéro nummer numer nomor numarası n° nº номер 号 番号 번호 เลขที่",
    "name": "nm nombre nome nom naam nazwa adı isim nama tên razón_social razão_social raison_sociale ragione_sociale "
    "bezeichnung название наименование имя 名称 名稱 名前 名 이름 명 ชื่อ",
    "description": "desc descripción descrição désignation libellé beschreibung descrizione omschrijving opis",
    "type": "tipo typ tür tipi jenis loại тип 类型 類型 種別 유형 ประเภท",
    "category": "categoría categoria catégorie kategorie kategoria kategori категория 类别",
    "promotion": "promo promoción promoção aktion promozione actie promocja kampanya promosi khuyến_mãi акция 促销",
    "reason": "motivo motif grund anlass reden powód neden alasan lý_do причина 原因",
    "event": "evento événement ereignis veranstaltung wydarzenie etkinlik acara sự_kiện событие 活动",
    "model": "modelo modèle modell modello модель",
    "truck model": "车型 車種 차종",
    "plate": "rego reg placa matrícula patente immatriculation immat kennzeichen kennz targa kenteken rejestracja "
    "plaka nopol no_polisi biển_số госномер 车牌 车牌号 ทะเบียน",
    "active": "activo activa ativo ativa actif aktiv attivo actief aktywny aktif активен активный 启用 有効",
    "status": "estado situação statut stato durum статус 状态 สถานะ",
    "remarks": "observaciones observação observações obs remarque remarques bemerkung bemerkungen opmerking uwagi "
    "catatan ghi_chú примечание комментарий 备注 備考 비고",
    "phone": "telephone tel mobile teléfono telefone celular telefon telefono telefoon telepon điện_thoại телефон "
    "电话 電話 전화",
}
_PLACES = {
    "lat": "latitude lattitude latitud latitudine breitengrad breite breedtegraad szerokość_geograficzna szerokość "
    "enlem lintang vĩ_độ широта 纬度 緯度 위도 ละติจูด",
    "lon": "longitude longtitude long lng longitud longitudine längengrad länge lengtegraad długość_geograficzna "
    "długość boylam bujur kinh_độ долгота 经度 經度 経度 경도 ลองจิจูด ลองติจูด",
    "x": "easting eastings rechtswert ostwert",
    "y": "northing northings hochwert nordwert",
    "position": "coordinates coordinate coords coord pos gps geo geocode geolocation geometry geom wkt coordenadas "
    "coordenada posición posição geolocalización geolocalização localização coordonnées koordinaten koordinate "
    "coördinaten współrzędne koordinat konum tọa_độ координаты 坐标 座標 좌표 พิกัด",
    "deg": "degree degrees dd",
    "lon lat": "经纬度 經緯度",
    "map": "maps gmaps google_maps google_map waze mapa karte plus_code แผนที่",
    "link": "url enlace lien",
    "address": "addr dirección domicilio endereço morada adresse anschrift indirizzo adres alamat địa_chỉ адрес 地址 "
    "住所 주소 ที่อยู่",
    "street": "calle rua logradouro rue straße strasse straat ulica улица",
    "house no": "hausnummer hausnr huisnummer",
    "postcode": "postal_code post_code zip zip_code código_postal code_postal cep cp plz postleitzahl kod_pocztowy "
    "posta_kodu kode_pos индекс 邮编 郵便番号 우편번호 รหัสไปรษณีย์",
    "city": "town ciudad localidad población municipio cidade ville commune stadt ort città comune plaats woonplaats "
    "miasto miejscowość şehir kota thành_phố город 城市",
    "suburb": "district colonia barrio bairro เขต อำเภอ",
    "state": "province provincia จังหวัด",
    "country": "país pays land paese kraj ülke negara страна ประเทศ",
}
_TIMES = {
    "requested": "wunsch",
    "date": "dt termin fecha data datum tarih tarihi tanggal ngày дата 日期 日付 날짜 일자 วันที่",
    "time": "hora heure zeit uhrzeit ora tijd tiempo tempo temps czas godzina saat saati süresi waktu jam giờ "
    "thời_gian время 时间 時間 時刻 시간 เวลา",
    "duration": "dur duración duração durée dauer durata duur длительность 时长",
    "window start": "tw_min",
    "window end": "tw_max",
    "window": "windows tw slot timeslot ventana franja janela fenêtre créneau plage fenster finestra fascia venster "
    "okno khung окно 窗 窗口 枠 帯",
    "hours": "hour hrs hr h horas horario horaria horaire horaires heures zeiten stunden std orario oraria ore tijden "
    "uren godziny saatleri часы ч 小时 ชม ชั่วโมง",
    "min": "mins minute minutes minutos minuten minuti minut dakika dk menit phút мин минут минуты 分钟 分 분 นาที",
    "s": "sec secs seconds seg segundos secondes sekunden sek secondi сек секунд 秒 초 วินาที",
    "start": "from begin begins starts after inicio inicial desde début von ab beginn anfang inizio dalle van vanaf "
    "od początek başlangıç mulai dari từ bắt_đầu начало с 开始 開始 起 시작 เริ่ม ตั้งแต่",
    "end": "to until till ends finish before by fin final hasta fim até término bis ende fine alle tot eind einde "
    "koniec bitiş selesai sampai đến kết_thúc конец окончание до 结束 結束 終了 止 종료 สิ้นสุด ถึง",
    "open": "opens opening apertura abertura abre ouverture öffnung öffnungs öffnet openings otwarcia açılış buka "
    "mở_cửa открытие открытия 营业 営業 开门 開店 เปิด",
    "close": "closes closing cierre cierra fechamento fermeture schließung schließt chiusura sluiting zamknięcia "
    "kapanış tutup đóng_cửa закрытие закрытия 关门 閉店 ปิด",
    "earliest": "early not_before frühestens früheste en_erken 最早 左",
    "latest": "late not_after spätestens späteste en_geç 最晚 最迟 右",
    "due": "deadline",
    "service": "svc serv servicio serviço atendimento atención servizio obsługi servis hizmet pelayanan layanan "
    "phục_vụ обслуживания 服务 服務 作業 서비스 บริการ",
    "unloading": "unload loading_unloading offload offloading discharge dwell handling descarga déchargement "
    "entladung entlade ablade scarico lossen rozładunku boşaltma bongkar dỡ_hàng разгрузки разгрузка "
    "卸货 荷降ろし 하차 ลงสินค้า",
    "loading": "carregamento chargement beladung belade lade laad załadunku yükleme погрузки 装货",
    "shift": "turno jornada schicht vardiya смена смены",
}
_AMOUNTS = {
    "delivery": "deliver deliv dlv entrega reparto livraison lieferung liefer anlieferung anliefer consegna levering "
    "lever dostawa dostawy teslimat teslim pengiriman kirim giao_hàng giao доставка доставки 配送 送货 交货 納品 배송 "
    "ส่ง จัดส่ง",
    "receiving": "recepción recebimento réception annahme warenannahme",
    "quantity": "qty qnty quant cantidad cant quantidade qtd qtde quantité qté menge anzahl quantità qta aantal "
    "hoeveelheid ilość liczba miktar miktarı adet jumlah số_lượng количество кол_во 数量 數量 量 수량 จำนวน",
    "demand": "dem demanda demande bedarf nachfrage domanda vraag popyt zapotrzebowanie talep permintaan nhu_cầu "
    "спрос потребность 需求 需要 수요",
    "sales": "sale ventas vendas ventes absatz vendite sprzedaż satış penjualan продажи 销量",
    "returns": "returned devolución devoluciones devolução devoluções retour retours retoure retouren resi zwroty "
    "iade retur возврат 退货 返品 반품",
    "pickup": "pickups pick_up recogida coleta recolha collecte abholung ritiro 取货",
    "capacity": "cap capac capacidad capacidade capacité kapazität capacità portata capaciteit pojemność kapasite "
    "kapasitesi kapasitas sức_chứa вместимость 容量 용량 ความจุ",
    "payload": "carga_útil charge_utile nutzlast zuladung laadvermogen ładowność tải_trọng грузоподъемность 载重 載重 "
    "積載量 적재량 daya_angkut น้ำหนักบรรทุก",
    "load": "carga",
    "stock": "inventory existencias inventario estoque bestand giacenza scorte voorraad zapas stok tồn_kho остаток "
    "остатки запас 库存 庫存 在庫 재고",
    "safety stock": "sicherheitsbestand mindestbestand stock_de_seguridad estoque_de_segurança stock_de_sécurité "
    "scorta_di_sicurezza veiligheidsvoorraad страховой_запас 安全库存 安全在庫 안전재고 สต็อกสำรอง สต็อกขั้นต่ำ",
    "available": "avail disponible disponível disponibile disponibles disponíveis verfügbar",
    "trucks count": "fleet_size 台数 대수",
    "cost": "costs costo coste custo coût kosten koszt maliyet biaya chi_phí стоимость затраты 成本 費用 费用 비용",
    "fixed": "fix fijo fixo fixe fisso vaste stały sabit tetap cố_định 固定 고정",
    "max": "maximum máximo máxima maximale massima макс 最大 최대",
    "range": "autonomía autonomie reichweite",
    "speed": "velocidad velocidade vitesse geschwindigkeit velocità snelheid kmh mph",
    "km": "kms kilometre kilometer kilometres kilometers км 公里 กม",
    "m": "metres meters metros",
    "mi": "mile miles",
}
MEANINGS = _PARTIES | _LABELS | _PLACES | _TIMES | _AMOUNTS
PLAIN_WORDS = (
    "stop drop ready count total daily day per trips range variable rate requested ordered line item driver home "
    "base kg m3 pallets weight volume"
)
"""They stand for themselves. They are listed so that they are found within a word, as in READYTIME."""
FILLERS = (
    "of the in at is de del do da dos du des d la le el di della per por par pro eur usd gbp thb brl wgs_84 "
    "since_midnight from_midnight after_midnight past_midnight"
)
LAST_WORDS = {"de": "start", "da": "start", "do": "end", "a": "end"}
"""What these mean at the end of a header, where they cannot stand for "of"."""
PACKAGING = (
    "cases boxes cartons ctns crates trays totes bins bags sacks kegs drums barrels cylinders bottles cans packs "
    "packages parcels pieces pcs items units bundles rolls cages roll_cages rollcages trolleys dollies containers "
    "cajas bultos unidades piezas caixas peças colis caisses kartons kisten stück pakete colli pezzi scatole "
    "kratten stuks sztuki koli karton dus thùng коробки коробок шт "
    "箱数 件数 箱 ケース 박스 ลัง กล่อง ชิ้น"
)
